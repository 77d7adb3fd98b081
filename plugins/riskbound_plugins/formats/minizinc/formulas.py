"""FlatZinc's integer and Boolean constraints as formula text."""

from collections.abc import Callable, Sequence
from typing import Any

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


def membership(term: str, domain: Any) -> str:
    if isinstance(domain, Span):
        return f"{term} >= {domain.low} and {term} <= {domain.high}"
    return f"{term} in {sorted(domain)}"


def weighted(weights: Sequence[int], terms: Sequence[Any], text: Text) -> str:
    return " + ".join(f"{weight} * {text(term)}" for weight, term in zip(weights, terms, strict=True)) or "0"


def result_of(call: Call, text: Text) -> str | None:
    """What the call's last argument equals, if the others determine it."""
    name, (*given, _) = call
    if name in _FUNCTIONS:
        return _FUNCTIONS[name].format(*map(text, given))
    if name in ("array_bool_and", "array_bool_or"):
        return f" {name[11:]} ".join(map(text, given[0])) or str(name.endswith("and")).lower()
    if name in _ELEMENTS:
        picked = " + ".join(f"({text(given[0])} == {k}) * {text(item)}" for k, item in enumerate(given[1], 1))
        return f"{picked} > 0" if "bool" in name else picked
    if name.endswith("_reif") or (name == "bool_xor" and len(given) == 2):
        return condition_of(Call(name.removesuffix("_reif"), given), text)
    return None


def condition_of(call: Call, text: Text) -> str | None:
    """The formula that the constraint states; None if it is not supported."""
    name, arguments = call
    *kind, relation = name.split("_")
    if relation in _RELATIONS and kind in (["int"], ["bool"]) and len(arguments) == 2:
        return f"{text(arguments[0])} {_RELATIONS[relation]} {text(arguments[1])}"
    if relation in _RELATIONS and kind in (["int", "lin"], ["bool", "lin"]):
        return f"{weighted(arguments[0], arguments[1], text)} {_RELATIONS[relation]} {text(arguments[2])}"
    if name == "bool_clause":
        return " or ".join([*map(text, arguments[0]), *(f"not {text(item)}" for item in arguments[1]), "false"])
    if name == "array_bool_xor":
        return "not (" + " <-> ".join(["true", *(f"not {text(item)}" for item in arguments[0])]) + ")"
    if name == "set_in":
        return membership(text(arguments[0]), arguments[1])
    if name == "fzn_all_different_int":
        return f"alldifferent({', '.join(map(text, arguments[0]))})"
    if name == "int_div" and type(arguments[1]) is int and arguments[1]:
        return _quotient(text(arguments[0]), arguments[1], text(arguments[2]))
    if (result := result_of(call, text)) is None:
        return None
    inside = f" and {membership(text(arguments[0]), Span(1, len(arguments[1])))}" if name in _ELEMENTS else ""
    return f"({result}) == {text(arguments[-1])}{inside}"


def _quotient(dividend: str, divisor: int, result: str) -> str:
    """Division rounds towards zero, so the remainder has the dividend's sign."""
    remainder = f"({dividend} - {divisor} * {result})"
    return f"abs{remainder} < {abs(divisor)} and {remainder} * {dividend} >= 0"
