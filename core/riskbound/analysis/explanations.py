"""Why a model is infeasible."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from riskbound.base.errors import Place, place_text
from riskbound.framework.config import ConfigSource
from riskbound.framework.hooks import EngineRequest
from riskbound.framework.session import Session
from riskbound.logic.nodes import Cnf
from riskbound.model.elements import Clauses, Table
from riskbound.model.model import Model, lowered
from riskbound.problem.observation import observed
from riskbound.problem.problem import Problem
from riskbound.solving.engines import prepare, run_engine


def conflicting_constraints(model: Model, *, config: ConfigSource = None) -> dict[str, str]:
    """Constraints that together make the model infeasible, though any fewer of them do not.

    Each is given by its place, such as "temporal[2]", with its text. Empty when the constraints are feasible.
    """
    return minimal_conflict(model, Session(config))


def minimal_conflict(model: Model, session: Session, observe: str = "ordered") -> dict[str, str]:
    model = prepare(model, session, observe).model
    problem = replace(observed(lowered(model).problem, observe), charges=())

    def infeasible(places: Sequence[Place]) -> bool:
        session.progress(f"testing {len(places)} constraints")
        request = EngineRequest(model, _restricted(problem, set(places)), session, observe)
        return run_engine(request, session).status == "infeasible"

    places: list[Place] = []
    for rule in problem.rules:
        numbers = range(len(rule.formula.clauses)) if isinstance(rule.formula, Cnf) else None
        places += [rule.origin] if numbers is None else [(*rule.origin, "clauses", number) for number in numbers]
    places += [link.origin for link in problem.links]
    return described(model, _needed([], places, infeasible) if infeasible(places) else [])


def described(model: Model, places: Iterable[Place]) -> dict[str, str]:
    return {place_text(place): _text(model, place) for place in places}


def _needed(kept: list[Place], candidates: list[Place], infeasible: Callable[[list[Place]], bool]) -> list[Place]:
    """Junker's QuickXplain: a minimal part of the candidates that is infeasible with `kept`, which is feasible."""
    if len(candidates) == 1:
        return candidates
    first, second = candidates[: len(candidates) // 2], candidates[len(candidates) // 2 :]
    if infeasible(kept + first):
        return _needed(kept, first, infeasible)
    of_second = _needed(kept + first, second, infeasible)
    return of_second if infeasible(kept + of_second) else _needed(kept + of_second, first, infeasible) + of_second


def _restricted(problem: Problem, places: set[Place]) -> Problem:
    rules = [rule for rule in problem.rules if rule.origin in places]
    for rule in problem.rules:
        if isinstance(cnf := rule.formula, Cnf):
            clauses = tuple(clause for k, clause in enumerate(cnf.clauses) if (*rule.origin, "clauses", k) in places)
            rules.append(replace(rule, formula=Cnf(cnf.variables, clauses)))
    return replace(problem, rules=tuple(rules), links=tuple(link for link in problem.links if link.origin in places))


def _text(model: Model, place: Place) -> str:
    if place[0] == "temporal":
        link = model.temporal[int(place[1])]
        bounds = [
            f"{word} {float(bound):.15g}"
            for word, bound in (("at least", link.min), ("at most", link.max))
            if bound is not None
        ]
        return f"{link.start} to {link.end} takes {' and '.join(bounds)}{', uncertain' * link.contingent}" + (
            f" when {link.when}" if link.when else ""
        )
    constraint = model.constraints[int(place[1])]
    if isinstance(constraint, Clauses) and len(place) > 2:
        literals = constraint.clauses[int(place[3])]
        return " or ".join(("not " if k < 0 else "") + constraint.variables[abs(k) - 1] for k in literals) or "false"
    if isinstance(constraint, Table | Clauses):
        return f"the {'table' if isinstance(constraint, Table) else 'clauses'} over {', '.join(constraint.variables)}"
    return constraint if isinstance(constraint, str) else constraint.name or constraint.require
