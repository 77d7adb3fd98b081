"""The variables that the user declared, with arrays taken apart."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

from riskbound import InputError
from riskbound_plugins.formats.minizinc.flatzinc import Declaration, FlatZinc, Notes, Span


def finite_variables(flat: FlatZinc, declared: Sequence[str]) -> dict[str, Declaration]:
    """Those that are not events, each with the FlatZinc term that stands for it as its value."""
    found = {}
    for name in declared:
        if name in flat.variables:
            entry = flat.variables[name]
            found[name] = Declaration(entry.domain, entry.notes, name)
        elif name in flat.arrays:
            found.update(_elements(name, flat))
    return {name: entry for name, entry in found.items() if not entry.is_float}


def _elements(name: str, flat: FlatZinc) -> Iterator[tuple[str, Declaration]]:
    array = flat.arrays[name]
    spans = array.notes.get("output_array", [[Span(1, len(array.value))]])[0]
    places = itertools.product(*(range(span.low, span.high + 1) for span in spans))
    for index, (place, term) in enumerate(zip(places, array.value, strict=True)):
        entry = flat.variables.get(term) or _constant(term)
        if "drawn_from" in entry.notes and "drawn_from" not in array.notes:
            continue  # another name for a chance variable, which must not be drawn a second time
        notes = entry.notes | _notes_for(index, array.notes)
        yield f"{name}[{','.join(map(str, place))}]", Declaration(entry.domain, notes, term)


def _constant(value: Any) -> Declaration:
    return Declaration("bool" if isinstance(value, bool) else Span(value, value), {})


def _notes_for(index: int, of_array: Notes) -> Notes:
    """What an array's annotations say about one of its elements."""
    notes: Notes = {key: of_array[key] for key in ("drawn_from", "hidden", "at") if key in of_array}
    for key in of_array.keys() & {"given", "turn"}:
        first, *rest = of_array[key]
        notes[key] = [first[index] if isinstance(first, list) else first, *rest]
    return notes


def values_in(name: str, domain: Any) -> Sequence[int]:
    """A finite domain's values. A Boolean is 0 or 1."""
    if domain == "bool":
        return range(2)
    if isinstance(domain, frozenset):
        return sorted(domain)
    if not (isinstance(domain, Span) and all(isinstance(end, int) for end in domain)):
        raise InputError(f"{name} needs a finite integer domain")
    return range(domain.low, domain.high + 1)
