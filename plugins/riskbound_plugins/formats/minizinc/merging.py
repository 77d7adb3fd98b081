"""Refuses a model whose variables a recent compiler has merged.

Since 2.9.6 MiniZinc makes one variable of two that must be equal, even at -O0. Beside chance that is a different
problem: a decision loses its place in the order, and no longer has to guess. With `--newfzn` the compiler stops before
that step, and still writes such a pair as `x = y`.
"""

import re

from riskbound import InputError

FIRST_MERGING_RELEASE = (2, 9, 6)
_VARIABLE = re.compile(r"^var [^:]*: (\w+)(.*?)(?: = (\w+))?;$", re.MULTILINE)
_ARRAY = re.compile(r"^array [^:]* of var [^:]*: (\w+)(.*) = \[(.*)\];$", re.MULTILINE)
_IS_FREE = re.compile(r"\b(output_var|output_array|drawn_from)\b")  # what is declared as an expression has none


def check_none_merged(unmerged: str) -> None:
    """`unmerged` is what the compiler writes with `--newfzn`, for a model with chance variables."""
    variables = _VARIABLE.findall(unmerged)
    known = {name for name, _, _ in variables}
    equals = {name: other for name, _, other in variables if other in known}
    free = {name: name for name, notes, _ in variables if _IS_FREE.search(notes)}
    for array, notes, elements in _ARRAY.findall(unmerged):
        if _IS_FREE.search(notes):
            free |= {term: f"an element of {array}" for term in elements.split(",") if term in known}

    owners: dict[str, str] = {}
    for term, label in free.items():
        survivor = _end_of_chain(term, equals)
        loses_its_name = term != label and survivor != term
        if loses_its_name or survivor in owners:
            raise InputError(
                f"this MiniZinc merges {label} with {owners.get(survivor, 'what it must equal')}, which changes what "
                "decisions know; write the equation as both <= and >=, or use MiniZinc 2.6"
            )
        owners[survivor] = label


def _end_of_chain(term: str, equals: dict[str, str]) -> str:
    passed = []
    while term in equals and term not in passed:
        passed.append(term)
        term = equals[term]
    return min(passed[passed.index(term) :]) if term in passed else term
