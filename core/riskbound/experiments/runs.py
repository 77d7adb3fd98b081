"""Runs tasks, each in its own process, and keeps their outcomes so that an interrupted comparison can resume."""

import json
import os
import platform
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from importlib import metadata
from pathlib import Path
from typing import Any

from riskbound.base.disk import check_writable, write_atomically
from riskbound.base.errors import InputError
from riskbound.base.processes import tied_command
from riskbound.experiments.matrix import Task
from riskbound.framework.session import Session

Outcome = dict[str, Any]
ANSWERS = ("success_probability", "expected_cost", "memory")


def run_task(task: Task) -> Outcome:
    """The problem's bytes travel with the task, for a machine that lacks the file."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(task.path)
        if not (path.is_file() and path.read_bytes() == task.content):
            (path := Path(folder, path.name)).write_bytes(task.content)
        command = [sys.executable, "-m", "riskbound", "solve", str(path), "--json"]
        command += [f"--time-limit={task.time_limit}", f"--memory-limit={task.memory_limit}"]
        command += [f"--set={key}={value}" for key, value in task.settings.items()]
        started = time.perf_counter()
        environment = os.environ | {"PYTHONHASHSEED": str(task.seed)}
        ran = subprocess.run(
            tied_command(command), capture_output=True, text=True, cwd=folder, env=environment, check=False
        )
        seconds = time.perf_counter() - started
    if ran.returncode == -2:
        raise KeyboardInterrupt
    answer = json.loads(ran.stdout) if ran.returncode in (0, 1, 3) and ran.stdout else {"status": "error"}
    return {
        **{key: getattr(task, key) for key in ("problem", "config", "seed")},
        "status": answer["status"],
        "seconds": round(seconds, 4),
        **{key: answer.get(key) for key in (*ANSWERS, "cost_lower_bound")},
        "message": ran.stderr.strip()[-300:] if answer["status"] == "error" else answer.get("limit", ""),
        "plugins": answer.get("plugins", {}),
        "versions": _versions(),
    }


def _versions() -> dict[str, str]:
    """Those of Python, of riskbound, and of the packages that it always needs."""
    needed = [line for line in metadata.requires("riskbound") or () if "extra" not in line]
    names = ["riskbound", *(re.split(r"[^\w.-]", line)[0] for line in needed)]
    return {"python": platform.python_version(), **{name: metadata.version(name) for name in names}}


class Journal:
    """One file for each finished task. Each is written atomically, so none is lost in part or doubled."""

    def __init__(self, folder: str) -> None:
        self.folder = Path(folder, "runs")
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot make the folder: {error.strerror}", file=folder) from None
        check_writable(self.folder / "run")

    def outcome(self, task: Task) -> Outcome | None:
        try:
            found: Outcome = json.loads((self.folder / f"{task.key}.json").read_bytes())
        except (OSError, ValueError):
            return None
        return found

    def outcomes(self, tasks: Iterable[Task]) -> list[Outcome]:
        return [outcome for outcome in map(self.outcome, tasks) if outcome]

    def complete(self, tasks: Sequence[Task], session: Session) -> None:
        """Run the tasks that have no outcome yet, or only an error."""
        waiting = [task for task in tasks if (self.outcome(task) or {"status": "error"})["status"] == "error"]
        finished = session.backend("executor").run_all(run_task, waiting, session) if waiting else ()
        for done, (number, outcome) in enumerate(finished, 1):
            write_atomically(self.folder / f"{waiting[number].key}.json", [json.dumps(outcome).encode()])
            session.progress("runs", done, len(waiting))
