"""Checks the plugins that rewrite a model before any engine sees it: those for activities and for distributions."""

import itertools
import math
import random
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from statistics import NormalDist
from typing import Any

from riskbound.answers.result import Result
from riskbound.framework.session import Session
from riskbound.model.elements import Temporal
from riskbound.model.lenses import problem_of
from riskbound.model.model import Model
from riskbound.model.variables import chance, decision
from riskbound.solving.coordinator import solve
from riskbound.solving.engines import prepare
from riskbound.testing.subject import Subject, expect, require, showing

Job = Mapping[str, Any]  # an activity, as a model file has it
Happening = tuple[int, str]  # a job's number, and "start" or "end"
_FACTS = "pq"


def _prepared_and_solved(subject: Subject, model: Model) -> Result:
    """The result, once the prepared model is seen to be free of the feature and to have its additions last."""
    prepared = prepare(model, Session(subject.config)).model
    require(subject.kind not in problem_of(prepared).features, f"the prepared model still has {subject.kind}")
    own_names = [variable.name for variable in model.variables]
    first_names = [variable.name for variable in prepared.variables[: len(own_names)]]
    expect("the start of the prepared model's variables", first_names, own_names)
    return solve(model, config=subject.config)


# Activities


def check_activities(subject: Subject, seed: int) -> None:
    """Three jobs, of which luck and then a choice may call some off, against trying them in every order."""
    rng = random.Random(seed)
    jobs = [_random_job(rng, f"job{number}") for number in range(3)]
    switches = [rng.choice([None, "luck", "pick"]) for _ in jobs]
    initial = [fact for fact in _FACTS if rng.random() < 0.5]
    goal = _random_literals(rng, 0.3) or [rng.choice(_FACTS)]

    def can_succeed(values: Mapping[str, int]) -> bool:
        active = [number for number, switch in enumerate(switches) if switch is None or values[switch]]
        starts = frozenset((number, "start") for number in active)
        return any(_works(jobs, order, initial, goal) for order in _orders(starts))

    good_lucks = [luck for luck in (0, 1) if any(can_succeed({"luck": luck, "pick": pick}) for pick in (0, 1))]
    model = _model_of_jobs(jobs, switches, initial, goal)
    with showing("The model", model):
        result = _prepared_and_solved(subject, model)
        expect("success_probability", result.success_probability, Fraction(len(good_lucks), 2))


def _random_literals(rng: random.Random, share: float) -> list[str]:
    return [rng.choice([fact, fact, f"not {fact}"]) for fact in _FACTS if rng.random() < share]


def _random_job(rng: random.Random, name: str) -> Job:
    needs = {time: _random_literals(rng, 0.2) for time in ("start", "during", "end")}
    effects = {time: _random_literals(rng, 0.35) for time in ("start", "end")}
    return {"name": name, "needs": needs, "effects": effects}


def _model_of_jobs(jobs: Sequence[Job], switches: Sequence[str | None], initial: list[str], goal: list[str]) -> Model:
    """No job has a deadline, so every order of the starts and ends has a schedule."""
    links = []
    for job, switch in zip(jobs, switches, strict=True):
        start, end = f"{job['name']} starts", f"{job['name']} ends"
        guard = None if switch is None else f"{switch} == 1"
        links += [Temporal("go", start, 1), Temporal(start, end, 1, when=guard, activity=job)]
    variables = [chance("luck", {0: 0.5, 1: 0.5}, at="go"), decision("pick", [0, 1], at="go")]
    return Model(variables, order=variables, temporal=links, initial_state=initial, goal=goal)


def _orders(pending: frozenset[Happening]) -> Iterator[list[Happening]]:
    """Every order of the happenings, in which each start is followed at some time by its end."""
    if not pending:
        yield []
    for number, side in pending:
        remaining = pending - {(number, side)}
        if side == "start":
            remaining |= {(number, "end")}
        for rest in _orders(remaining):
            yield [(number, side), *rest]


def _works(jobs: Sequence[Job], order: Iterable[Happening], initial: Iterable[str], goal: Iterable[str]) -> bool:
    """Whether each need is met when the happenings come in this order, and the goal at the end."""
    true_facts, running = set(initial), set[int]()
    for number, side in order:
        if not _are_met(jobs[number]["needs"][side], true_facts):
            return False
        for literal in jobs[number]["effects"][side]:
            if literal.startswith("not "):
                true_facts.discard(literal.removeprefix("not "))
            else:
                true_facts.add(literal)
        running ^= {number}
        if not all(_are_met(jobs[other]["needs"]["during"], true_facts) for other in running):
            return False
    return _are_met(goal, true_facts)


def _are_met(literals: Iterable[str], true_facts: set[str]) -> bool:
    true_literals = {fact if fact in true_facts else f"not {fact}" for fact in _FACTS}
    return true_literals.issuperset(literals)


# Distributions


def check_distributions(subject: Subject, seed: int) -> None:
    """Normal durations in a row before a deadline. Their sum is normal too, which gives the true probability.

    A preparation may prove less than that, but never more, and it must prove a deadline that is all but certain.
    """
    rng = random.Random(seed)
    durations = [NormalDist(rng.randint(20, 40), rng.randint(1, 3)) for _ in range(rng.randint(1, 3))]
    total = sum(durations, NormalDist(0, 0))
    margin = rng.choice([-1, 0, 1, 2, 3, 12])  # in standard deviations
    deadline = math.ceil(total.mean + margin * total.stdev)
    true_success = total.cdf(deadline)
    model = _model_of_durations(durations, deadline)
    with showing("The model", model):
        stated = _prepared_and_solved(subject, model).success_probability or 0
        require(stated <= true_success + 1e-6, f"success_probability is {stated}, above the true {true_success}")
        require(stated >= 0.9 or true_success < 1 - 1e-12, f"success is all but certain, and it proves only {stated}")


def _model_of_durations(durations: Sequence[NormalDist], deadline: int) -> Model:
    events = [f"e{number}" for number in range(len(durations) + 1)]
    links = [Temporal(events[0], events[-1], max=deadline)]
    for (start, end), duration in zip(itertools.pairwise(events), durations, strict=True):
        links.append(Temporal(start, end, distribution={"normal": {"mean": duration.mean, "sd": duration.stdev}}))
    return Model(temporal=links)
