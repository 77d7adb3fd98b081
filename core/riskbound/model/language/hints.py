"""Advice for the end of a message, where what was written shows what was meant. Each is empty if it does not apply."""

import re
from collections.abc import Container, Sequence

from riskbound.model.language.domains import Value
from riskbound.model.language.parser import Syntax
from riskbound.model.language.spelling import value_text

_RANGE = r"(-?\w[\w +*-]*)\.\. *(-?\w[\w +*-]*)"
_INDEX = r"(?<=[\[,])-?[0-9]{1,18}(?=[\],])"


def range_hint(domain: object) -> str:
    """For a domain written as `0..5` or `[0..5]`. Several such names are more likely labels of intervals."""
    text = domain[0] if isinstance(domain, list | tuple) and len(domain) == 1 else domain
    ends = isinstance(text, str) and ".." in text and re.fullmatch(_RANGE, text)
    return f"; for a range of integers, write the domain as {{min: {ends[1].strip()}, max: {ends[2]}}}" if ends else ""


def start_hint(name: str, known: Container[str]) -> str:
    """For an unknown `s[0]`, where the known ones start at `s[1]`."""
    for index in re.finditer(_INDEX, name):
        before, after = (f"{name[: index.start()]}{int(index[0]) + step}{name[index.end() :]}" for step in (-1, 1))
        if after in known and before not in known:
            return f"; the first is {after}, so declare the starting value {name} under the top-level `variables`"
    return ""


def quoting_hint(operands: Sequence[Syntax], values: Sequence[Value]) -> str:
    """For a value such as `low-risk`, which is read as a difference."""
    for word in map(_hyphenated, operands):
        if word and word in values:
            return f"; a value with a hyphen needs quotes, as in {value_text(word)}"
    return ""


def _hyphenated(tree: Syntax) -> str | None:
    """A difference of words and numbers, spelt without spaces."""
    if tree.operator != "+" or any(part.operator != "-" for part in tree.content[1:]):
        return None
    parts = [tree.content[0], *(part.content[0] for part in tree.content[1:])]
    if any(part.operator not in ("name", "variable", "value") for part in parts):
        return None
    return "-".join(str(part.content) for part in parts)
