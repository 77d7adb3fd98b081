"""Output for people and for programs."""

import contextlib
import json
import re
import shutil
import sys
import time
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from riskbound.answers.result import plain
from riskbound.framework.hooks import Event
from riskbound.views.summary import probability

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_QUIET_SECONDS = 1.0
_ERASE_TO_END = "\x1b[K"


def printable(text: str) -> str:
    """The text with its control characters escaped, since users' names must not drive the terminal."""
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)


class OutputError(Exception):
    """Standard output cannot be written. The cause is the OSError."""


def write_out(text: str) -> None:
    """Print a line, or several, on standard output."""
    try:
        print(text, flush=True)
    except OSError as error:
        raise OutputError(f"cannot write the output: {error.strerror}") from error


def write_aside(text: str) -> None:
    """Write to standard error. An answer is not lost because a remark about it cannot be shown."""
    with contextlib.suppress(OSError):
        sys.stderr.write(text)
        sys.stderr.flush()


def say(*lines: str) -> None:
    """Print lines for people."""
    write_out(printable("\n".join(lines)))


def json_text(answer: Any) -> str:
    """The answer as one line of strict JSON."""
    return json.dumps(plain(answer), allow_nan=False)


def print_json(answer: Any) -> None:
    """Print the answer for programs, on one line."""
    write_out(json_text(answer))


def columns(rows: Iterable[Sequence[object]]) -> list[str]:
    """The rows as indented lines, with their cells aligned on the left."""
    cells = [list(map(str, row)) for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = []
    for row in cells:
        padded = "  ".join(map(str.ljust, row, widths))
        lines.append(f"  {padded}".rstrip())
    return lines


class Monitor:
    """An observer that prints warnings and, on a terminal, one line of progress once work has taken a while."""

    def __init__(self) -> None:
        self._started = time.monotonic()
        self._shown = False
        self._bounds = ""
        self._activity = ""

    def __enter__(self) -> "Monitor":
        return self

    def __exit__(self, *_: object) -> None:
        self._clear()

    def __call__(self, event: Event) -> None:
        if event.kind == "warning":
            self._clear()
            write_aside(f"riskbound: warning: {printable(event.message)}\n")
        elif event.kind == "bounds":
            self._bounds = _in_words(event.data)
            self._show_progress()
        elif event.kind == "progress":
            numbers = (event.data["done"], event.data["total"])
            count = "/".join(f"{number:,}" for number in numbers if number is not None)
            self._activity = f"{event.message} {count}".rstrip()
            self._show_progress()

    def _show_progress(self) -> None:
        elapsed = time.monotonic() - self._started
        if elapsed < _QUIET_SECONDS or not sys.stderr.isatty():
            return
        line = f"{elapsed:.0f} s: {self._bounds}{self._activity}"
        width = shutil.get_terminal_size().columns - 1
        write_aside(f"\r{line[:width]}{_ERASE_TO_END}")
        self._shown = True

    def _clear(self) -> None:
        if self._shown:
            write_aside(f"\r{_ERASE_TO_END}")
            self._shown = False


def _in_words(bounds: Mapping[str, Any]) -> str:
    """The bounds that are still apart."""
    parts = []
    if bounds["low"] < bounds["high"] and (bounds["low"], bounds["high"]) != (0, 1):
        parts.append(f"success between {probability(bounds['low'])} and {probability(bounds['high'])}")
    name = "utility" if "utility_bounds" in bounds else "cost"
    if interval := bounds.get(f"{name}_bounds"):
        parts.append(f"{name} between {interval[0]:.6g} and {interval[1]:.6g}")
    return "".join(f"{part}, " for part in parts)
