"""Seeded runs of the executive in a world that tells it only what has happened."""

import random
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Literal

from riskbound.answers.policy.moments import OUTSET
from riskbound.answers.policy.policy import Policy, course_of
from riskbound.base.errors import ConfigError, HistoryError
from riskbound.base.sampling import wilson_interval
from riskbound.execution.executive import Executive, knowledge_of
from riskbound.execution.facts import activities_work
from riskbound.execution.report import Step
from riskbound.execution.script import Script, script_of
from riskbound.framework.config import ConfigSource
from riskbound.framework.session import Session
from riskbound.logic.nodes import TRUE
from riskbound.logic.truth import holds
from riskbound.model.language.domains import Value
from riskbound.model.lenses import problem_of
from riskbound.model.model import Model, lowered
from riskbound.problem.problem import Link, Slot

Durations = Literal["random", "extreme"]
_BATCHES = 50
_Z = 1.959963984540054  # 95%


@dataclass(frozen=True)
class Simulation:
    """How often the executive succeeded in the runs of `simulate`.

    Attributes:
        runs: How many runs there were.
        successes: How many met every constraint.
        rate: The share of the runs that succeeded.
        interval: Wilson's 95% confidence interval for the true rate.
        promised: The policy's own `success_probability`, to compare with.
    """

    runs: int
    successes: int
    rate: float
    interval: tuple[float, float]
    promised: float


def simulate(
    policy: Policy, runs: int = 1000, *, seed: int = 0, durations: Durations = "random", config: ConfigSource = None
) -> Simulation:
    """Measure how often a policy succeeds, by running the `Executive` in random worlds.

    Each world draws its outcomes and durations from the model, and tells the executive only what has already happened.

    Args:
        policy: What to follow.
        runs: How many worlds to try.
        seed: The same seed gives the same count.
        durations: How to draw a contingent duration that has no distribution: `"random"` is uniform within its bounds,
            and `"extreme"` is one of the two.
        config: As for `solve`. Its `executor` shares out the runs.

    Returns:
        The rate of success, with a confidence interval.

    Raises:
        ConfigError: `runs` is below 1, `durations` is neither word, or the config is wrong.
        InputError: `policy` is not a `Policy`.

    Examples:
        >>> coin = rb.chance("coin", {"heads": 0.5, "tails": 0.5})
        >>> simulation = rb.simulate(rb.solve(rb.Model([coin], [coin == "heads"])).policy, runs=200)
        >>> low, high = simulation.interval
        >>> low < simulation.promised < high
        True
    """
    return simulate_in(Session(config), policy, runs, seed, durations)


def simulate_in(session: Session, policy: Policy, runs: int, seed: int, durations: Durations) -> Simulation:
    """As `simulate`, with the executor and the observers of an existing session."""
    if runs < 1 or durations not in ("random", "extreme"):
        raise ConfigError('a simulation needs at least one run, and durations that are "random" or "extreme"')
    batches = [range(first, runs, _BATCHES) for first in range(min(runs, _BATCHES))]
    course_of(policy)  # refuses anything but a policy
    policy.start()  # compiles it once, if that is still to do
    count_in = partial(_count_successes, policy, seed, durations)
    successes = done = 0
    for number, count in session.backend("executor").run_all(count_in, batches, session):
        successes += count
        done += len(batches[number])
        session.progress("runs", done, runs)
    interval = wilson_interval(successes, runs, _Z)
    return Simulation(runs, successes, successes / runs, interval, policy.success_probability)


def _count_successes(policy: Policy, seed: int, durations: Durations, numbers: Iterable[int]) -> int:
    """Each run has its own generator, so the count does not depend on where the runs happen."""
    return sum(Run(policy, random.Random(f"{seed} {number}"), durations).succeeds() for number in numbers)


class Run:
    """One world. It judges the run from the user's model alone, not from what the executive says.

    `values` has the value indices that the world has fixed, and `times` the events so far, in the script's ticks.
    """

    def __init__(
        self, policy: Policy, rng: random.Random, durations: Durations = "random", model: Model | None = None
    ) -> None:
        """`model` is the world's, if that is not the policy's own. It must have the same variables."""
        self.script = script_of(policy)
        self.model = model or policy.model
        self.rng = rng
        self.durations = durations
        self.slots, self.links = _world_of(self.model, course_of(policy).observe, self.script.scale)
        self.domains = lowered(self.model).domains
        self.turns = turns_of(self.script)

        self.now = 0
        self.values: dict[str, int] = {}
        self.undrawn = list(self.slots)
        self.decided: dict[str, int] = {}  # what the executive has announced
        self.times: dict[str, int] = {}
        self.unreported: list[str] = []
        self.unstarted = [number for number, link in enumerate(self.links) if link.contingent]
        self.endings: dict[str, int] = {}  # when each uncertain duration that has started will end
        self.executive = Executive(policy, lambda: self.script.time(self.now))

    def succeeds(self) -> bool:
        """Play the run to its end. The clock moves on only when there is nothing left to report."""
        awaited: tuple[str, ...] = ()
        while True:
            try:
                step = self._step(awaited)
            except HistoryError:  # this world has something in it that the policy's has not
                return False
            if step.status != "running":
                return step.status == "finished" and self._verdict()
            self._draw_durations()
            awaited = step.awaiting
            if any(self._is_seen(name, awaited) for name in self.unreported):
                continue
            coming = [time for event, time in self.endings.items() if event not in self.times]
            if step.wake_at is not None:
                coming.append(self.script.ticks(step.wake_at))
            if not coming:  # the executive waits for something that will never come
                return False
            self.now = max(self.now, min(coming))

    def _step(self, awaited: tuple[str, ...]) -> Step:
        """Tell the executive what is new, and do as it says."""
        self._draw_values()
        ended = [event for event, time in self.endings.items() if time <= self.now and event not in self.times]
        self.times |= dict.fromkeys(ended, self.now)
        step = self.executive.step(self._reports(awaited), ended)
        self.times |= dict.fromkeys(step.dispatch, self.now)
        for name, value in step.choose.items():
            self.decided[name] = self.domains[name].index_of_word(name, value)
        self._draw_values()
        return step

    def _draw_values(self) -> None:
        """Every value whose parents have one. Drawing it tells the executive nothing."""
        self.undrawn = [slot for slot in self.undrawn if slot.name not in self.values]
        for slot in self.undrawn:
            name = slot.name
            is_undecided = slot.kind == "decision" and slot.active is TRUE and name not in self.decided
            if is_undecided or not all(parent in self.values for parent in slot.parents):
                continue
            weights = slot.weights(self.values)
            if slot.kind == "chance":
                (index,) = self.rng.choices(range(len(weights)), weights)
                self.values[name] = index
                if slot.observed and (index < slot.size or self._is_veiled(name)):
                    self.unreported.append(name)
            elif not weights[0]:  # the decision is inactive
                self.values[name] = slot.size
            elif name in self.decided:
                self.values[name] = self.decided[name]

    def _is_veiled(self, name: str) -> bool:
        return self.script.course.steps[self.script.positions[name]].veiled

    def _is_seen(self, name: str, awaited: tuple[str, ...]) -> bool:
        if name in awaited:
            return True
        history, _ = knowledge_of(self.executive)
        in_turn = history.position >= self.turns.get(name, 0)
        moment = self.script.moments[name]
        return in_turn and (moment == OUTSET or moment in self.times)

    def _reports(self, awaited: tuple[str, ...]) -> dict[str, Value | None]:
        seen = [name for name in self.unreported if self._is_seen(name, awaited)]
        self.unreported = [name for name in self.unreported if name not in seen]
        history, _ = knowledge_of(self.executive)
        reports = {}
        for name in seen:
            if self.script.positions[name] >= history.position:  # it skips a variable that it can tell is inactive
                values = (*self.domains[name].values, None)
                reports[name] = values[self.values[name]]
        return reports

    def _draw_durations(self) -> None:
        _, agenda = knowledge_of(self.executive)
        expected = agenda.assignment | self.values  # for a decision that is not announced yet
        for number in list(self.unstarted):
            link = self.links[number]
            if link.start in self.times and holds(link.guard, expected):
                self.unstarted.remove(number)
                self.endings[link.end] = self.times[link.start] + self._duration(number)

    def _duration(self, number: int) -> int:
        entry = self.model.temporal[number]
        if entry.distribution:
            return self.script.ticks(entry.distribution.quantile(self.rng.random(), *entry.support))
        link = self.links[number]
        low, high = link.low or 0, link.high or 0
        if self.durations == "extreme":
            return self.rng.choice([low, high])
        return self.rng.randint(low, high)

    def _verdict(self) -> bool:
        if len(self.values) < len(self.slots):
            return False
        active = [number for number, link in enumerate(self.links) if holds(link.guard, self.values)]
        times = self.times
        if any(times.get(end) != ending for end, ending in self.endings.items()):
            return False  # the executive timed an event that was the world's
        for source, target, weight in (arc for number in active for arc in self.links[number].arcs()):
            if source not in times or target not in times or times[target] - times[source] > weight:
                return False
        lawful = all(holds(rule.formula, self.values) for rule in lowered(self.model).problem.rules)
        return lawful and activities_work(self.model, self.values, active, times)


@lru_cache(maxsize=8)
def _world_of(model: Model, observe: str, scale: int) -> tuple[Sequence[Slot], Sequence[Link]]:
    """Its slots, and its links in ticks of which `scale` make a unit."""
    problem = problem_of(model, observe)

    def in_ticks(bound: int | None) -> int | None:
        return None if bound is None else round(bound * problem.tick * scale)

    return problem.slots, [replace(link, low=in_ticks(link.low), high=in_ticks(link.high)) for link in problem.links]


def turns_of(script: Script) -> dict[str, int]:
    """A variable with no event of its own comes to light only once the executive is past the decisions before it."""
    turns = {}
    past_the_last_decision = 0
    for position, step in enumerate(script.course.steps):
        if step.slot.kind == "decision":
            past_the_last_decision = position + 1
        elif script.events.get(step.slot.name) is None:
            turns[step.slot.name] = past_the_last_decision
    return turns
