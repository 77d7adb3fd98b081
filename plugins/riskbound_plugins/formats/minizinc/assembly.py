"""A flattened model as a decision model: its variables, their order, and the objective."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from riskbound import Cost, InputError, Model, Temporal, Variable, chance, decision
from riskbound.plugin import problem_of, variable_text
from riskbound_plugins.formats.minizinc.declarations import finite_variables, values_in
from riskbound_plugins.formats.minizinc.flatzinc import Declaration, FlatZinc
from riskbound_plugins.formats.minizinc.formulas import Linear, solved_for
from riskbound_plugins.formats.minizinc.timing import ORIGIN
from riskbound_plugins.formats.minizinc.translation import Translation


def assemble(flat: FlatZinc, declared: Sequence[str]) -> Model:
    """`declared` names the user's variables and arrays."""
    own = finite_variables(flat, declared)
    translation = Translation(flat, own)
    variables = [_variable(name, own, translation) for name in own]
    costs = _costs(translation)
    helpers = [decision(name, values_in(name, domain)) for name, domain in translation.helpers.items()]
    if costs and any(variable.kind == "chance" for variable in variables):
        raise InputError("an objective is not supported beside chance variables: flattening distorts failures' costs")
    # These are only functions of other variables, so they go last, where they see everything.
    derived = [name for name, entry in own.items() if _is_derived(entry)]
    chosen = _order({name: own[name] for name in own if name not in derived}, [*variables, *helpers], translation.links)
    has_functions = bool(derived) or any(helper.name in flat.variables for helper in helpers)
    copies = [_seen_copy(each) for each in variables if has_functions and not each.observed]
    return Model(
        [*variables, *copies, *helpers],
        translation.rules,
        temporal=translation.links,
        costs=costs,
        order=[*chosen, *copies, *derived, *helpers],
        risk_bound=flat.notes.get("risk_bound", [None])[0],
        report_utility=flat.goal.name == "maximize",
    )


def _variable(name: str, own: Mapping[str, Declaration], translation: Translation) -> Variable:
    entry = own[name]
    at = entry.notes["at"][0] if "at" in entry.notes else None
    if isinstance(at, int | Fraction):
        event = f"(time {at})"
        translation.links.append(Temporal(ORIGIN, event, at, at))
        at = event
    if "drawn_from" not in entry.notes:
        return decision(name, values_in(name, entry.domain), at=at)
    domain, numbers = entry.notes["drawn_from"]
    values = values_in(name, domain)
    guards = _row_guards(name, own, translation)
    needed = len(guards) * len(values)
    if len(numbers) != needed:
        raise InputError(f"{name} has {len(numbers)} probabilities where {needed} are needed")
    size = len(values)
    cases = [(guard, numbers[row * size : (row + 1) * size]) for row, guard in enumerate(guards)]
    return chance(name, values, cases, at=at, observed="hidden" not in entry.notes)


def _row_guards(name: str, own: Mapping[str, Declaration], translation: Translation) -> list[str | None]:
    """When each row of a chance variable's probabilities applies. The last applies where no other does."""
    if "given" not in own[name].notes:
        return [None]
    parent, domain = own[name].notes["given"]
    listed = values_in(name, domain)
    for value in _possible_values(parent, own, translation):
        if value not in listed:
            raise InputError(f"`given` on {name} has no row for its parent's value {value}")
    return [*(f"{translation.text(parent)} == {value}" for value in listed[:-1]), None]


def _possible_values(term: Any, own: Mapping[str, Declaration], translation: Translation) -> Sequence[int]:
    """A chance variable can take values that the compiler has ruled out."""
    if not isinstance(term, str):
        return [term]
    name = translation.names.get(term, term)
    entry = own.get(name) or translation.flat.variables[term]
    return values_in(name, entry.notes.get("drawn_from", [entry.domain])[0])


def _is_derived(entry: Declaration) -> bool:
    is_placed = not entry.notes.keys().isdisjoint({"drawn_from", "turn", "at"})
    return "var_is_introduced" in entry.notes and not is_placed


def _seen_copy(hidden: Variable) -> Variable:
    """Shows a hidden variable once every real decision is made, so that no function of it has to be guessed."""
    cases = [(f"{variable_text(hidden.name)} == {value}", {value: 1}) for value in hidden.domain]
    return chance(f"{hidden.name} (seen)", hidden.domain, cases)


def _order(entries: Mapping[str, Declaration], variables: Sequence[Variable], links: Sequence[Temporal]) -> list[str]:
    """The entries' names: by turn, else by event, else as declared."""
    if any("turn" in entry.notes for entry in entries.values()):
        for name, entry in entries.items():
            if "turn" not in entry.notes:
                raise InputError(f"{name} has no `turn`, while other variables do")
        return sorted(entries, key=lambda name: entries[name].notes["turn"][0])
    if any(variable.at for variable in variables):
        inferred = problem_of(Model(variables, temporal=links)).sizes
        return [name for name in inferred if name in entries]
    return list(entries)


def _costs(translation: Translation) -> list[Cost]:
    """A linear objective is paid term by term."""
    goal = translation.flat.goal
    if goal.name == "satisfy":
        return []
    sign = -1 if goal.name == "maximize" else 1
    objective = goal.arguments[0]
    definition = translation.definitions.get(objective)
    linear = solved_for(definition, objective) if definition else None
    weights, terms, constant = linear or Linear([1], [objective], 0)
    costs = [Cost(sign * constant)]
    for weight, term in zip(weights, terms, strict=True):
        domain = translation.flat.variables[term].domain if isinstance(term, str) else frozenset([term])
        for value in filter(None, values_in(term, domain)):
            costs.append(Cost(sign * weight * value, when=f"{translation.text(term)} == {value}"))
    return costs
