"""What a comparison writes: every run as CSV and JSON, a table, and a plot."""

import csv
import io
import itertools
import json
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from riskbound.base.disk import write_atomically
from riskbound.experiments.runs import ANSWERS, Outcome
from riskbound.views.charts import solved_against_time


def disagreements(outcomes: Sequence[Outcome]) -> list[str]:
    """The problems on which two finished runs differ. An approximate cost agrees with any in its proven range."""
    finished: dict[str, list[Outcome]] = {}
    for outcome in filter(_finished, outcomes):
        finished.setdefault(outcome["problem"], []).append(outcome)
    return [
        problem
        for problem, runs in finished.items()
        if not all(itertools.starmap(_agree, itertools.combinations(runs, 2)))
    ]


def _finished(outcome: Outcome) -> bool:
    return outcome["status"] in ("solved", "infeasible")


def _agree(a: Outcome, b: Outcome) -> bool:
    if a["status"] != b["status"]:
        return False
    if floors := [each["cost_lower_bound"] for each in (a, b) if each["cost_lower_bound"] is not None]:
        return bool(max(floors) <= min(a["expected_cost"], b["expected_cost"]) + 1e-9 * abs(max(floors)))
    return all(
        a[k] == b[k] or (None not in (a[k], b[k]) and math.isclose(a[k], b[k], rel_tol=1e-9, abs_tol=1e-15))
        for k in ANSWERS
    )


def summary(outcomes: Sequence[Outcome]) -> dict[str, Any]:
    configs: dict[str, dict[str, Any]] = {}
    for outcome in outcomes:
        totals = configs.setdefault(
            outcome["config"], {"runs": 0, "answered": 0, "limit": 0, "error": 0, "seconds": 0.0}
        )
        totals["runs"] += 1
        totals["answered" if _finished(outcome) else outcome["status"]] += 1
        totals["seconds"] = round(totals["seconds"] + outcome["seconds"], 4)
    return {"configs": configs, "disagreements": disagreements(outcomes)}


def write_results(outcomes: Sequence[Outcome], folder: str) -> None:
    totals = summary(outcomes)
    flagged = [outcome | {"disagrees": outcome["problem"] in totals["disagreements"]} for outcome in outcomes]
    times = {
        name: [o["seconds"] for o in outcomes if o["config"] == name and _finished(o)] for name in totals["configs"]
    }
    files = {
        "results.json": json.dumps(totals | {"runs": flagged}, indent=1),
        "results.csv": _csv(flagged),
        "results.md": _table(flagged, list(times)),
        "solved.svg": solved_against_time(times),
    }
    for name, text in files.items():
        write_atomically(Path(folder, name), [text.encode(errors="backslashreplace")])


def _csv(outcomes: Sequence[Outcome]) -> str:
    def cell(item: Any) -> Any:
        item = " ".join(f"{key}={value}" for key, value in item.items()) if isinstance(item, dict) else item
        # A spreadsheet would run text that starts like a formula.
        return f"'{item}" if isinstance(item, str) and item.startswith(("=", "+", "-", "@", "\t", "\r")) else item

    text = io.StringIO()
    csv.writer(text).writerows([*map(list, outcomes[:1]), *([*map(cell, outcome.values())] for outcome in outcomes)])
    return text.getvalue()


def _table(outcomes: Sequence[Outcome], configs: Sequence[str]) -> str:
    def text(name: str) -> str:
        return "".join(f"&#{ord(letter)};" if letter in "\\`*_[]<>|&~\n\r" else letter for letter in name)

    rows: dict[str, dict[str, list[str]]] = {}
    for outcome in outcomes:
        label = text(outcome["problem"]) + " **answers disagree**" * outcome["disagrees"]
        shown = f"{outcome['seconds']:.2f} s" if _finished(outcome) else outcome["status"]
        rows.setdefault(label, {}).setdefault(outcome["config"], []).append(shown)
    lines = [["problem", *map(text, configs)], ["---"] * (len(configs) + 1)]
    lines += [[label, *(", ".join(cells.get(name, ["not run"])) for name in configs)] for label, cells in rows.items()]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)
