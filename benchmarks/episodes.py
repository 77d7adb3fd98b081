"""The episodic engine beside OR-Tools CP-SAT, without start-up. Usage: episodes.py FILE...

A file has whole-number times, one alldifferent episode that spans the rest, and requests that each restrict one
variable with ==, != or `in`. The encoding is time-indexed, but only inside each request's window, and only over
the values that a request can use.
"""

import re
import sys
from collections import defaultdict
from functools import partial
from pathlib import Path

from ortools.sat.python import cp_model

import riskbound as rb
from harness import fastest, print_table


def windows(links: list[rb.Temporal | rb.Episode], span: rb.Episode) -> tuple[dict[str, int], dict[str, int]]:
    events = {event for link in links for event in (link.start, link.end)}
    low, high = dict.fromkeys(events, 0), dict.fromkeys(events, int(span.max)) | {span.start: 0}
    arcs = [(link.start, link.end, int(link.max)) for link in links if link.max is not None]
    arcs += [(link.end, link.start, -int(link.min)) for link in links if link.min is not None]
    while loose := [(a, b, most) for a, b, most in arcs if high[b] > high[a] + most or low[a] < low[b] - most]:
        for a, b, most in loose:
            high[b], low[a] = min(high[b], high[a] + most), max(low[a], low[b] - most)
            if low[a] > high[a]:
                raise SystemExit("the temporal constraints alone are infeasible")
    return low, high


def encode(model: rb.EpisodicModel) -> cp_model.CpModel:
    (span,) = (episode for episode in model.episodes if "alldifferent" in episode.holds)
    requests, links = [episode for episode in model.episodes if episode is not span], [*model.episodes, *model.temporal]
    (low, high), cp = windows(links, span), cp_model.CpModel()
    times = {event: cp.new_int_var(low[event], high[event], "") for event in sorted(low)}
    for link in links:
        least, most = -high[link.start] if link.min is None else link.min, span.max if link.max is None else link.max
        cp.add_linear_constraint(times[link.end] - times[link.start], int(least), int(most))
    parsed = [(each, each.holds.split()[0], [*map(int, re.findall(r"\b\d+", each.holds))]) for each in requests]
    named = {value for *_, values in parsed for value in values}
    spare = [value for value in range(len(model.state_variables)) if value not in named]
    useful = sorted(named) + spare[: sum("!=" in each.holds for each in requests)]
    uses = defaultdict(lambda: cp.new_bool_var(""))

    def by(event: str, time: int) -> object:
        if not low[event] <= time < high[event]:
            return time >= high[event]
        happened = cp.new_bool_var("")
        cp.add(times[event] <= time).only_enforce_if(happened)
        cp.add(times[event] > time).only_enforce_if(~happened)
        return happened

    for request, node, values in parsed:
        allowed = [value for value in useful if value not in values] if "!=" in request.holds else values
        kept = {value: cp.new_bool_var("") for value in allowed} if request.constant and len(allowed) > 1 else {}
        if kept:
            cp.add_exactly_one(kept.values())
        for time in range(low[request.start], high[request.end]):
            begun, ended = by(request.start, time), by(request.end, time)
            idle = [not begun if isinstance(begun, bool) else ~begun, ended]
            cp.add_bool_or([*idle, *(uses[time, node, value] for value in allowed)])
            for value, chosen in kept.items():
                cp.add_bool_or([*idle, ~chosen, uses[time, node, value]])
    rivals = defaultdict(list)
    for (time, node, value), used in uses.items():
        rivals[time, node].append(used)
        rivals[time, value].append(used)
    for group in rivals.values():
        cp.add_at_most_one(group)
    return cp


def with_cp_sat(cp: cp_model.CpModel, presolve: bool) -> str:
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = 20, 1
    if not presolve:
        solver.parameters.cp_model_presolve = False
        solver.parameters.linearization_level = solver.parameters.cp_model_probing_level = 0
        solver.parameters.symmetry_level = 0
    return {cp_model.OPTIMAL: "solved", cp_model.INFEASIBLE: "infeasible"}.get(solver.solve(cp), "limit")


def row(path: str) -> list[object]:
    model = rb.load(path)
    result, ours = fastest(partial(rb.solve, model))
    cp, encoding = fastest(partial(encode, model), 1)
    runs = [fastest(partial(with_cp_sat, cp, presolve), 1) for presolve in (False, True)]
    if any(status not in ("limit", result.status) for status, _ in runs):
        raise SystemExit(f"CP-SAT disagrees on {path}")
    solving = min(seconds for _, seconds in runs)
    times = (f"{seconds:.3f} s" for seconds in (ours, encoding, solving))
    return [Path(path).stem, result.status, *times, f"{(encoding + solving) / ours:.1f}"]


if __name__ == "__main__":
    header = ["problem", "answer", "riskbound", "CP-SAT: encode", "CP-SAT: solve", "times faster"]
    print_table(header, map(row, sys.argv[1:]))
