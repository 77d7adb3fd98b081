"""Why a model is infeasible: a set of its constraints from which none can be dropped.

Dropping a constraint never lowers the probability of success. So the set can be found by halving, with a solve for
each question, and a few constraints among many take only a few solves.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from riskbound.base.errors import Place
from riskbound.framework.config import ConfigSource
from riskbound.framework.hooks import EngineRequest
from riskbound.framework.session import Session
from riskbound.logic.nodes import Cnf
from riskbound.model.elements import Clauses, Requirement, Table, Temporal
from riskbound.model.model import Model, lowered, place_in
from riskbound.model.prepared import FROM_ACTIVITIES, Prepared, with_additions_traced
from riskbound.problem.observation import observed
from riskbound.problem.problem import Problem, Rule
from riskbound.solving.coordinator import solve_in
from riskbound.solving.engines import prepare, prepare_further, run_engine


def conflicting_constraints(model: Model, *, config: ConfigSource = None) -> dict[str, str]:
    """Explain an infeasible model by constraints that cannot hold together, though any fewer of them can.

    It solves parts of the model many times, so it takes longer than `solve` does.

    Args:
        model: Its risk bound counts, and its costs do not. If it has distributions, its uncertain durations and the
            order of its events are taken as given. Fewer constraints are then only not proven to clash.
        config: As for `solve`.

    Returns:
        The text of each such constraint, by its place in the model, such as `"temporal[2]"`. What activities imply
            has a key such as `"from the activities (need 1)"`. Empty unless the constraints are proven infeasible.

    Raises:
        InputError: `model` is not a `Model`.
        ConfigError: The config has an unknown or unavailable plugin or setting.
        UnsupportedError: The plugins lack a feature that the problem needs.

    Examples:
        >>> x = rb.decision("x", range(10))
        >>> rb.conflicting_constraints(rb.Model([x], [x > 5, x != 7, x < 3]))
        {'constraints[0]': 'x > 5', 'constraints[2]': 'x < 3'}
    """
    return minimal_conflict(model, Session(config))


def minimal_conflict(model: Model, session: Session, observe: str = "ordered") -> dict[str, str]:
    """As `conflicting_constraints`, in an existing session. Each clause of a CNF counts as a constraint."""
    if "distributions" in lowered(model).problem.features:
        return _conflict_given_durations(model, session, observe)
    model = with_additions_traced(prepare(model, session, observe).model, model)
    problem = replace(observed(lowered(model).problem, observe), charges=())

    def infeasible(places: Sequence[Place]) -> bool:
        session.progress(f"testing {len(places)} constraints")
        request = EngineRequest(model, _restricted(problem, set(places)), session, observe)
        return run_engine(request, session).status == "infeasible"

    places: list[Place] = []
    for rule in problem.rules:
        if isinstance(rule.formula, Cnf):
            places += [clause_place(rule, number) for number in range(len(rule.formula.clauses))]
        else:
            places.append(rule.origin)
    places += [link.origin for link in problem.links]
    if not infeasible(places):
        return {}
    return described(model, _needed([], places, infeasible))


def _conflict_given_durations(model: Model, session: Session, observe: str) -> dict[str, str]:
    """Each question is a whole solve, since the bounds that are allotted to durations prove nothing infeasible."""
    prepared = prepare_further(model, Prepared(model), ["activities"], session, observe)
    model = with_additions_traced(prepared.model, model)

    def infeasible(places: Sequence[Place]) -> bool:
        session.progress(f"testing {len(places)} constraints")
        return solve_in(_loosened(model, set(places)), session.fresh(), observe).status == "infeasible"

    places: list[Place] = [("constraints", number) for number in range(len(model.constraints))]
    places += [("temporal", number) for number, link in enumerate(model.temporal) if _ordering_of(link) != link]
    if not infeasible(places):
        return {}
    if infeasible([]):
        return described(model, [("temporal", number) for number in range(len(model.temporal))])
    needed = _needed([], places, infeasible)
    # Proofs differ in strength, so what held for the halves is checked for the whole.
    return described(model, needed if infeasible(needed) else places)


def _loosened(model: Model, places: set[Place]) -> Model:
    """The model without costs, and with only the constraints and the bounds on time at these places."""
    constraints = [each for number, each in enumerate(model.constraints) if ("constraints", number) in places]
    links = [
        each if ("temporal", number) in places else _ordering_of(each) for number, each in enumerate(model.temporal)
    ]
    order = list(lowered(model).problem.sizes)
    return model.replace(constraints=constraints, temporal=links, order=order, costs=(), cost_below=None)


def _ordering_of(link: Temporal) -> Temporal:
    """What a constraint says of which event comes first. An uncertain duration stays as it is."""
    if link.contingent:
        return link
    is_forward = link.min is not None and link.min >= 0
    is_backward = link.max is not None and link.max <= 0
    return link.replace(min=0 if is_forward else None, max=0 if is_backward else None)


def clause_place(rule: Rule, number: int) -> Place:
    """Where one clause of a CNF stands in the model."""
    return (*rule.origin, "clauses", number)


def described(model: Model, places: Iterable[Place]) -> dict[str, str]:
    """The constraints at these places, in words, by the text of each place."""
    return {place_in(model, place): _text(model, place) for place in places}


def _needed(kept: list[Place], candidates: list[Place], infeasible: Callable[[list[Place]], bool]) -> list[Place]:
    """Junker's QuickXplain: a minimal part of the candidates that is infeasible with `kept`, which is feasible."""
    if len(candidates) == 1:
        return candidates
    middle = len(candidates) // 2
    first, second = candidates[:middle], candidates[middle:]
    if infeasible(kept + first):
        return _needed(kept, first, infeasible)
    of_second = _needed(kept + first, second, infeasible)
    if infeasible(kept + of_second):
        return of_second
    return _needed(kept + of_second, first, infeasible) + of_second


def _restricted(problem: Problem, places: set[Place]) -> Problem:
    """The problem with only the rules, clauses and links at these places."""
    rules = [rule for rule in problem.rules if rule.origin in places]
    for rule in problem.rules:
        cnf = rule.formula
        if isinstance(cnf, Cnf):
            clauses = [clause for number, clause in enumerate(cnf.clauses) if clause_place(rule, number) in places]
            rules.append(replace(rule, formula=Cnf(cnf.variables, tuple(clauses))))
    links = [link for link in problem.links if link.origin in places]
    return replace(problem, rules=tuple(rules), links=tuple(links))


def _text(model: Model, place: Place) -> str:
    if place[0] == "temporal":
        link = model.temporal[int(place[1])]
        if link.when and place_in(model, place).startswith(FROM_ACTIVITIES):  # its guard names no variable of theirs
            return f"{_temporal_text(link.replace(when=None))}, if they are put in that order"
        return _temporal_text(link)
    constraint = model.constraints[int(place[1])]
    if isinstance(constraint, str):
        return constraint
    if isinstance(constraint, Requirement):
        return constraint.name or constraint.require
    if isinstance(constraint, Clauses) and len(place) > 2:
        return _clause_text(constraint, int(place[3]))
    kind = "table" if isinstance(constraint, Table) else "clauses"
    return f"the {kind} over {', '.join(constraint.variables)}"


def _temporal_text(link: Temporal) -> str:
    bounds = ["a random time"] if link.distribution else []
    if link.min is not None:
        bounds.append(f"at least {float(link.min):.15g}")
    if link.max is not None:
        bounds.append(f"at most {float(link.max):.15g}")
    text = f"{link.start} to {link.end} takes {' and '.join(bounds)}"
    if link.contingent and not link.distribution:
        text += ", uncertain"
    if link.when:
        text += f" when {link.when}"
    return text


def _clause_text(cnf: Clauses, number: int) -> str:
    words = []
    for literal in cnf.clauses[number]:
        name = cnf.variables[abs(literal) - 1]
        words.append(name if literal > 0 else f"not {name}")
    return " or ".join(words) or "false"
