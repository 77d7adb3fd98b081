"""Seeded runs of the executive in a world that tells it only what has happened."""

import random
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import Literal

from riskbound.answers.policy.moments import OUTSET
from riskbound.answers.policy.policy import Policy, course_of
from riskbound.base.errors import ConfigError
from riskbound.base.sampling import wilson_interval
from riskbound.execution.executive import Executive, knowledge_of
from riskbound.execution.facts import activities_work
from riskbound.execution.script import script_of
from riskbound.framework.config import ConfigSource
from riskbound.framework.session import Session
from riskbound.logic.truth import holds
from riskbound.model.language.domains import Value
from riskbound.model.model import lowered

Durations = Literal["random", "extreme"]
_BATCHES = 50
_Z = 1.959963984540054


@dataclass(frozen=True)
class Simulation:
    """`interval` is Wilson's 95% interval for the rate."""

    runs: int
    successes: int
    rate: float
    interval: tuple[float, float]
    promised: float


def simulate(
    policy: Policy, runs: int = 1000, *, seed: int = 0, durations: Durations = "random", config: ConfigSource = None
) -> Simulation:
    """A contingent duration is uniform within its bounds or, if "extreme", at one of them."""
    return simulate_in(Session(config), policy, runs, seed, durations)


def simulate_in(session: Session, policy: Policy, runs: int, seed: int, durations: Durations) -> Simulation:
    if runs < 1 or durations not in ("random", "extreme"):
        raise ConfigError('a simulation needs at least one run, and durations that are "random" or "extreme"')
    batches = [range(first, runs, _BATCHES) for first in range(min(runs, _BATCHES))]
    policy.start()  # compiles it once, if that is still to do
    counts = session.backend("executor").run_all(partial(_count_successes, policy, seed, durations), batches, session)
    successes = done = 0
    for number, count in counts:
        successes, done = successes + count, done + len(batches[number])
        session.progress("runs", done, runs)
    return Simulation(
        runs, successes, successes / runs, wilson_interval(successes, runs, _Z), policy.success_probability
    )


def _count_successes(policy: Policy, seed: int, durations: Durations, numbers: Iterable[int]) -> int:
    """Each run has its own generator, so the count does not depend on where the runs happen."""
    return sum(Run(policy, random.Random(f"{seed} {number}"), durations).succeeds() for number in numbers)


class Run:
    """One world. It judges the run from the user's model alone, not from what the executive says."""

    def __init__(self, policy: Policy, rng: random.Random, durations: Durations = "random") -> None:
        self.script, self.rng, self.durations, self.model = script_of(policy), rng, durations, policy.model
        self.slots = [slot for slot in course_of(policy).problem.slots if slot.name in course_of(policy).own]
        self.domains, self.links = lowered(self.model).domains, self.script.links[: len(self.model.temporal)]
        self.now, self.values, self.decided = 0, dict[str, int](), dict[str, int]()
        self.times: dict[str, int] = {}
        self.unreported: list[str] = []
        self.unstarted = [number for number, link in enumerate(self.links) if link.contingent]
        self.endings: dict[str, int] = {}
        self.executive = Executive(policy, lambda: self.script.time(self.now))
        # A variable with no event of its own comes to light only after the decisions that precede it.
        self.turns, turn = dict[str, int](), 0
        for position, step in enumerate(self.script.course.steps):
            if step.slot.kind == "decision":
                turn = position + 1
            elif self.script.events.get(step.slot.name) is None:
                self.turns[step.slot.name] = turn

    def succeeds(self) -> bool:
        awaited: tuple[str, ...] = ()
        while True:
            self.draw_values()
            ended = [event for event, time in self.endings.items() if time <= self.now and event not in self.times]
            self.times |= dict.fromkeys(ended, self.now)
            step = self.executive.step(self.reports(awaited), ended)
            self.times |= dict.fromkeys(step.dispatch, self.now)
            self.decided |= {name: self.domains[name].index_of_word(name, value) for name, value in step.choose.items()}
            self.draw_values()
            if step.status != "running":
                return step.status == "finished" and self.verdict()
            self.draw_durations()
            awaited = step.awaiting
            if not any(self.is_seen(name, awaited) for name in self.unreported):
                coming = [time for event, time in self.endings.items() if event not in self.times]
                coming += [] if step.wake_at is None else [self.script.ticks(step.wake_at)]
                if not coming:
                    return False
                self.now = max(self.now, min(coming))

    def draw_values(self) -> None:
        """Every value whose parents have one. Drawing it tells the executive nothing."""
        for slot in self.slots:
            if slot.name in self.values or not self.values.keys() >= self.script.parents[slot.name]:
                continue
            weights = slot.weights(self.values)
            if slot.kind == "chance":
                self.values[slot.name] = self.rng.choices(range(len(weights)), weights)[0]
                if slot.observed and (self.values[slot.name] < slot.size or self.is_veiled(slot.name)):
                    self.unreported.append(slot.name)
            elif slot.name in self.decided or not weights[0]:
                self.values[slot.name] = self.decided[slot.name] if weights[0] else slot.size

    def is_veiled(self, name: str) -> bool:
        return self.script.course.steps[self.script.positions[name]].veiled

    def is_seen(self, name: str, awaited: tuple[str, ...]) -> bool:
        moment = self.script.moments[name]
        if name in awaited:
            return True
        in_turn = knowledge_of(self.executive)[0].position >= self.turns.get(name, 0)
        return in_turn and (moment == OUTSET or moment in self.times)

    def reports(self, awaited: tuple[str, ...]) -> dict[str, Value | None]:
        seen = [name for name in self.unreported if self.is_seen(name, awaited)]
        self.unreported = [name for name in self.unreported if name not in seen]
        passed = knowledge_of(self.executive)[0].position  # it skips a variable that it can tell is inactive
        return {
            name: (*self.domains[name].values, None)[self.values[name]]
            for name in seen
            if self.script.positions[name] >= passed
        }

    def draw_durations(self) -> None:
        expected = knowledge_of(self.executive)[1].assignment | self.values  # for a decision that is not announced yet
        for number in list(self.unstarted):
            link, entry = self.links[number], self.model.temporal[number]
            if link.start in self.times and holds(link.guard, expected):
                self.unstarted.remove(number)
                low, high = link.low or 0, link.high or 0
                if entry.distribution:
                    duration = self.script.ticks(entry.distribution.quantile(self.rng.random(), *entry.support))
                else:
                    duration = (
                        self.rng.choice([low, high]) if self.durations == "extreme" else self.rng.randint(low, high)
                    )
                self.endings[link.end] = self.times[link.start] + duration

    def verdict(self) -> bool:
        if len(self.values) < len(self.slots):
            return False
        active = [number for number, link in enumerate(self.links) if holds(link.guard, self.values)]
        times = self.times
        timely = all(
            a in times and b in times and times[b] - times[a] <= w for a, b, w in self.script.hard_arcs(active)
        )
        lawful = all(holds(rule.formula, self.values) for rule in lowered(self.model).problem.rules)
        return timely and lawful and activities_work(self.model, self.values, active, times)
