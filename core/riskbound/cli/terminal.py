"""Output for people and for programs."""

import json
import re
import shutil
import sys
import time
from collections.abc import Iterable, Sequence
from typing import Any

from riskbound.result import plain
from riskbound.runtime.hooks import Event
from riskbound.summary import probability

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_QUIET_SECONDS = 1.0


def printable(text: str) -> str:
    """Users' names must not drive the terminal."""
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)


def say(*lines: str) -> None:
    print(printable("\n".join(lines)))


def print_json(answer: Any) -> None:
    print(json.dumps(plain(answer), allow_nan=False), flush=True)


def columns(rows: Iterable[Sequence[object]]) -> list[str]:
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return [("  " + "  ".join(map(str.ljust, row, widths))).rstrip() for row in cells]


class Monitor:
    """An observer that prints warnings and, on a terminal, one line of progress once work has taken a while."""

    def __init__(self) -> None:
        self._started, self._shown, self._bounds = time.monotonic(), False, ""

    def __enter__(self) -> "Monitor":
        return self

    def __exit__(self, *_: object) -> None:
        self._clear()

    def __call__(self, event: Event) -> None:
        if event.kind == "warning":
            self._clear()
            print(f"riskbound: warning: {printable(event.message)}", file=sys.stderr)
        elif event.kind == "bounds":
            self._bounds = f", success between {probability(event.data['low'])} and {probability(event.data['high'])}"
        elif event.kind == "progress" and sys.stderr.isatty():
            elapsed = time.monotonic() - self._started
            if elapsed >= _QUIET_SECONDS:
                count = "/".join(f"{event.data[key]:,}" for key in ("done", "total") if event.data[key] is not None)
                line = f"{elapsed:.0f} s: {event.message} {count}".rstrip() + self._bounds
                print(f"\r{line[: shutil.get_terminal_size().columns - 1]}\x1b[K", end="", file=sys.stderr, flush=True)
                self._shown = True

    def _clear(self) -> None:
        if self._shown:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
            self._shown = False
