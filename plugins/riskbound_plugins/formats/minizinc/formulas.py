"""FlatZinc's integer and Boolean constraints as formula text."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from riskbound_plugins.formats.minizinc.flatzinc import Call, Span

Text = Callable[[Any], str]
_RELATIONS = {"eq": "==", "ne": "!=", "le": "<=", "lt": "<", "xor": "!="}
# Each gives its last argument from the others.
_FUNCTIONS = {
    "bool2int": "{0}",
    "bool_not": "not {0}",
    "bool_and": "{0} and {1}",
    "bool_or": "{0} or {1}",
    "int_abs": "abs({0})",
    "int_plus": "{0} + {1}",
    "int_times": "{0} * {1}",
    "int_max": "{0} + ({1} > {0}) * ({1} - {0})",
    "int_min": "{0} + ({1} < {0}) * ({1} - {0})",
}
_ELEMENTS = ("array_int_element", "array_var_int_element", "array_bool_element", "array_var_bool_element")


class Linear(NamedTuple):
    """A weighted sum of terms, plus a constant."""

    weights: list[int]
    terms: list[Any]
    constant: int


def membership(term: str, domain: Any) -> str:
    """The formula that the term is in a Span or a set."""
    if isinstance(domain, Span):
        return f"{term} >= {domain.low} and {term} <= {domain.high}"
    return f"{term} in {sorted(domain)}"


def weighted(weights: Sequence[int], terms: Sequence[Any], text: Text) -> str:
    """A weighted sum. `text` spells a term."""
    return " + ".join(f"{weight} * {text(term)}" for weight, term in zip(weights, terms, strict=True)) or "0"


def solved_for(call: Call, term: str) -> Linear | None:
    """What the term equals, if the call is a linear equation in which its weight is 1 or -1."""
    if call.name != "int_lin_eq":
        return None
    weights, terms, total = call.arguments
    pairs = list(zip(weights, terms, strict=True))
    own_weight = sum(weight for weight, other in pairs if other == term)
    if abs(own_weight) != 1:
        return None
    other_weights = [-weight * own_weight for weight, other in pairs if other != term]
    other_terms = [other for other in terms if other != term]
    return Linear(other_weights, other_terms, total * own_weight)


def result_of(call: Call, text: Text) -> str | None:
    """What the call's last argument equals, if the others determine it."""
    name = call.name
    given = call.arguments[:-1]
    if name in _FUNCTIONS:
        return _FUNCTIONS[name].format(*map(text, given))
    if name == "array_bool_and":
        return " and ".join(map(text, given[0])) or "true"
    if name == "array_bool_or":
        return " or ".join(map(text, given[0])) or "false"
    if name in _ELEMENTS:
        index, items = given
        picked = " + ".join(f"({text(index)} == {k}) * {text(item)}" for k, item in enumerate(items, 1))
        return f"{picked} > 0" if "bool" in name else picked
    if name.endswith("_reif") or (name == "bool_xor" and len(given) == 2):
        return condition_of(Call(name.removesuffix("_reif"), given), text)
    return None


def condition_of(call: Call, text: Text) -> str | None:
    """The formula that the constraint states; None if it is not supported."""
    name, arguments = call
    kind, _, relation = name.rpartition("_")
    if relation in _RELATIONS and kind in ("int", "bool") and len(arguments) == 2:
        return f"{text(arguments[0])} {_RELATIONS[relation]} {text(arguments[1])}"
    if relation in _RELATIONS and kind in ("int_lin", "bool_lin"):
        weights, terms, bound = arguments
        return f"{weighted(weights, terms, text)} {_RELATIONS[relation]} {text(bound)}"
    if name == "bool_clause":
        positive, negative = arguments
        return " or ".join([*map(text, positive), *(f"not {text(item)}" for item in negative), "false"])
    if name == "array_bool_xor":
        is_even = " <-> ".join(["true", *(f"not {text(item)}" for item in arguments[0])])
        return f"not ({is_even})"
    if name == "set_in":
        return membership(text(arguments[0]), arguments[1])
    if name == "fzn_all_different_int":
        return f"alldifferent({', '.join(map(text, arguments[0]))})"
    if name == "int_div" and type(arguments[1]) is int and arguments[1]:
        return _quotient(text(arguments[0]), arguments[1], text(arguments[2]))
    result = result_of(call, text)
    if result is None:
        return None
    equation = f"({result}) == {text(arguments[-1])}"
    if name in _ELEMENTS:
        index, items, _ = arguments
        return f"{equation} and {membership(text(index), Span(1, len(items)))}"
    return equation


def _quotient(dividend: str, divisor: int, result: str) -> str:
    """Division rounds towards zero, so the remainder has the dividend's sign."""
    remainder = f"({dividend} - {divisor} * {result})"
    return f"abs{remainder} < {abs(divisor)} and {remainder} * {dividend} >= 0"
