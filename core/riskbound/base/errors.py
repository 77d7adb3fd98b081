"""The errors that riskbound raises on purpose. The command line exits 2 on each."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

Place = tuple[str | int, ...]


class RiskboundError(Exception):
    """The base of every error that a user can mend."""


class InputError(RiskboundError):
    """A bad model or file.

    `cause` says what is wrong, and `place` is the path of keys and indices to the item at fault. `file` and `line`
    are None where they are not known.
    """

    def __init__(self, cause: str, place: Place = (), file: str | None = None, line: int | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.place = place
        self.file = file
        self.line = line

    def __str__(self) -> str:
        source = f"{self.file}:{self.line}" if self.file and self.line else self.file
        return ": ".join(part for part in (source, place_text(self.place), self.cause) if part)


class ConfigError(RiskboundError):
    """An unknown or unavailable plugin, backend or setting."""


class UnsupportedError(RiskboundError):
    """The problem needs a feature that the chosen plugin lacks."""


class HistoryError(RiskboundError):
    """A history or a question that does not fit the policy."""


def place_text(place: Place) -> str:
    """The place as users read it, such as `temporal[2].when`."""
    steps = [f"[{step}]" if isinstance(step, int) else f".{step}" for step in place]
    return "".join(steps).removeprefix(".")


@contextmanager
def inside(*place: str | int) -> Iterator[None]:
    """Prefix the place of any InputError raised in the block."""
    try:
        yield
    except InputError as error:
        if error.file is None:  # otherwise it is about another file, and complete
            error.place = (*place, *error.place)
        raise


@contextmanager
def in_file(path: str | os.PathLike[str]) -> Iterator[None]:
    """Name the file in any InputError raised in the block, unless it names another."""
    try:
        yield
    except InputError as error:
        error.file = error.file or os.fspath(path)
        raise


def brief(item: object, width: int = 60) -> str:
    """The item for a message, in at most `width` characters. Text is quoted."""
    try:
        text = repr(item) if isinstance(item, str) else str(item)
    except ValueError:  # Python refuses to print an integer of thousands of digits
        text = "given"
    return text if len(text) <= width else text[: width - 3] + "..."


def listing(items: Iterable[object], most: int = 10) -> str:
    """The first `most` items joined by commas, and a count of the rest."""
    words = [str(item) for item in items]
    shown = ", ".join(words[:most])
    if len(words) > most:
        return f"{shown} and {len(words) - most} more"
    return shown


def suggestion(word: object, known: Iterable[object]) -> str:
    """The tail of a message about an unknown word: the nearest known one, else the choices."""
    import difflib

    words = [str(item) for item in known]
    nearest = difflib.get_close_matches(str(word), words, n=1)
    if nearest:
        return f"; did you mean {nearest[0]!r}?"
    return f"; expected one of: {listing(words)}" if words else ""
