"""The errors that riskbound raises on purpose. The command line exits 2 on each."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

Place = tuple[str | int, ...]


class RiskboundError(Exception):
    """The base class of every error that riskbound raises for something that its caller can mend."""


class InputError(RiskboundError):
    """A model is not valid, or a file cannot be read or written.

    `str()` joins what is known, as in `trip.yaml:7: temporal[2].when: unknown variable 'rian'`.

    Args:
        cause: What is wrong.
        place: The keys and indices that lead to the item at fault, such as `("temporal", 2, "when")`.
        file: The path of the file, or None if there is none or it is not known.
        line: The line in that file, counted from 1, or None.

    Examples:
        Each argument is also an attribute.

        >>> try:
        ...     rb.chance("coin", {"heads": 0.5, "tails": 0.4})
        ... except rb.InputError as error:
        ...     print(error.place, error.cause)
        ('variables', 'coin', 'probabilities') the probabilities sum to 0.9, not 1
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
    """A plugin, backend or setting is unknown or unavailable, or an option such as a time limit is out of range."""


class UnsupportedError(RiskboundError):
    """The problem needs a feature that the chosen plugin lacks, or that no installed one has."""


class HistoryError(RiskboundError):
    """A history, an observation or a question does not fit the policy or the model."""


def place_text(place: Place) -> str:
    """The place as users read it, such as `temporal[2].when`."""
    steps = [f"[{step}]" if isinstance(step, int) else f".{step}" for step in place]
    return "".join(steps).removeprefix(".")


@contextmanager
def inside(*place: str | int) -> Iterator[None]:
    """Put keys and indices before the place of any `InputError` that a `with` block raises.

    An error that already names a file is left as it is.

    Args:
        *place: The keys and indices that lead to what the block reads.
    """
    try:
        yield
    except InputError as error:
        if error.file is None:  # otherwise it is about another file, and complete
            error.place = (*place, *error.place)
        raise


@contextmanager
def in_file(path: str | os.PathLike[str]) -> Iterator[None]:
    """Name a file in any `InputError` that a `with` block raises, unless the error already names one.

    Args:
        path: The file that the block reads.
    """
    try:
        yield
    except InputError as error:
        error.file = error.file or os.fspath(path)
        raise


def brief(item: object, width: int = 60) -> str:
    """Show an item in a message, however long it is.

    Args:
        item: Anything. Text is put in quotes.
        width: The most characters to use.

    Returns:
        The item as text, ending in `...` if it had to be cut.
    """
    try:
        text = repr(item) if isinstance(item, str) else str(item)
    except ValueError:  # Python refuses to print an integer of thousands of digits
        text = "given"
    return text if len(text) <= width else text[: width - 3] + "..."


def listing(items: Iterable[object], most: int = 10) -> str:
    """Show a list in a message, however long it is.

    Args:
        items: Each is shown by `str()`.
        most: How many to show.

    Returns:
        The first items joined by commas, and a count of the rest, as in `a, b and 3 more`.
    """
    words = [str(item) for item in items]
    shown = ", ".join(words[:most])
    if len(words) > most:
        return f"{shown} and {len(words) - most} more"
    return shown


def suggestion(word: object, known: Iterable[object]) -> str:
    """Help with an unknown word at the end of a message.

    Args:
        word: What the user wrote.
        known: What they could have written.

    Returns:
        `; did you mean 'x'?` if a known word is close, and otherwise `; expected one of: ...`. Empty if none is known.
    """
    import difflib

    words = [str(item) for item in known]
    nearest = difflib.get_close_matches(str(word), words, n=1)
    if nearest:
        return f"; did you mean {nearest[0]!r}?"
    return f"; expected one of: {listing(words)}" if words else ""
