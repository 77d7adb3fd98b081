"""Timing and tables."""

import json
import os
import re
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

RISKBOUND = [sys.executable, "-m", "riskbound"]
CONFIGS = {
    "default": [],
    "mdd": ["--set", "compilation=mdd"],
    "elimination": ["--set", "compilation=elimination"],
    "search": ["--set", "compilation=search"],
    "scenarios": ["--set", "compilation=scenarios"],
    "cudd": ["--set", "bdd=cudd"],
    "oxidd": ["--set", "bdd=oxidd"],
    "autoref": ["--set", "bdd=autoref"],
    "activity-variables": ["--set", "conditional=activity-variables"],
    "apsp": ["--set", "temporal=apsp"],
    "wmc": ["--set", "probabilistic=wmc"],
    "thesis": ["--config", "thesis"],
}


class Run(NamedTuple):
    output: str
    seconds: float
    mebibytes: float

    def field(self, key: str) -> Any:
        """A field of riskbound's JSON answer; None if it gave no proven one."""
        answer = json.loads(self.output or "{}")
        return answer.get(key) if answer.get("status") != "limit" else None


def timed(command: Sequence[object], limit: float, folder: str | None = None) -> Run:
    """The output is empty if the command was killed at the limit."""
    with tempfile.TemporaryFile("w+") as output:
        started = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdout=output, stderr=subprocess.DEVNULL, cwd=folder)
        killer = threading.Timer(limit, os.kill, (process.pid, signal.SIGKILL))
        killer.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        killer.cancel()
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        peak = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        return Run(output.read() if process.returncode >= 0 else "", seconds, peak)


def solve(path: object, limit: float, *options: str) -> Run:
    return timed([*RISKBOUND, "solve", path, "--json", *options], limit)


def found(folder: Path, pattern: str) -> list[Path]:
    """Sorted by kind and then by name, with 44 before 120. A wrong folder must not pass for an empty table."""
    paths = list(folder.glob(pattern))
    if not paths:
        raise FileNotFoundError(f"nothing matches {folder / pattern}")
    return sorted(paths, key=lambda path: (path.suffix, re.sub(r"\d+", lambda digits: digits[0].zfill(9), path.stem)))


def ratio(ours: float, peer: float) -> str:
    return f"{ours / peer:.0f}" if ours > 10 * peer else f"{ours / peer:.1f}"


def print_table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
    for row in (header, ["---"] * len(header)):
        print("|", " | ".join(map(str, row)), "|")
    for row in rows:
        print("|", " | ".join(str(cell).replace("|", "\\|") for cell in row), "|", flush=True)


def fastest(work: Callable[[], Any], repeats: int = 3) -> tuple[Any, float]:
    """The answer and the least time in this process. Work that takes over 2 s is done once."""
    times: list[float] = []
    while len(times) < repeats and min(times, default=0) < 2:
        started = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - started)
    return answer, min(times)
