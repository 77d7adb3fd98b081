"""Checks an `inference` backend against summing over every world."""

import random
from collections import defaultdict
from fractions import Fraction
from typing import Any

from riskbound.analysis.posterior import posterior
from riskbound.base.errors import HistoryError
from riskbound.model.model import Model
from riskbound.testing import exhaustive
from riskbound.testing.cases import FEATURES, Case
from riskbound.testing.conditions import World
from riskbound.testing.decisions import case_for
from riskbound.testing.subject import Subject, expect, require, showing


def check_inference(subject: Subject, seed: int) -> None:
    """One posterior, and the probability of its evidence. Every decision is given, so the backend alone answers."""
    rng = random.Random(seed)
    case = case_for(seed, FEATURES)
    evidence = _random_evidence(rng, case)
    if None in evidence.values():  # that a variable is inactive cannot be given
        case = case_for(seed, FEATURES - {"conditional"})
        evidence = _random_evidence(rng, case)
    target = rng.choice(list(case.variables))
    masses = _masses(case, target, evidence)
    total = sum(masses.values(), Fraction(0))
    model = Model.from_dict(case.document())
    with showing("The model", model):
        try:
            found = posterior(model, target, evidence, config=subject.config)
        except HistoryError:
            require(total == 0, f"it takes {evidence} for impossible, and its probability is {total}")
            return
        expect(f"the probability of {evidence}", found.evidence_probability, total)
        wanted = {value: masses[value] / total for value in found.probabilities}
        expect(f"{target} given {evidence}", found.probabilities, wanted)


def _random_evidence(rng: random.Random, case: Case) -> World:
    """The decisions of some world, which may be an impossible one, and a few of its outcomes."""
    world, _ = rng.choice(list(exhaustive.worlds(case)))
    given = [name for name, variable in case.variables.items() if not variable.is_chance or rng.random() < 0.3]
    return {name: world[name] for name in given}


def _masses(case: Case, target: str, evidence: World) -> dict[Any, Fraction]:
    """The probability of the evidence together with each value of the target."""
    masses: dict[Any, Fraction] = defaultdict(Fraction)
    for world, probability in exhaustive.worlds(case):
        if evidence.items() <= world.items():
            masses[world[target]] += probability
    return masses
