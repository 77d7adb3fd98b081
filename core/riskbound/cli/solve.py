"""Solve a problem file."""

import argparse
import os

from riskbound.cli.options import EXIT_CODES, add_solver_options, check_output, config_of
from riskbound.cli.terminal import Monitor, columns, print_json, say
from riskbound.coordinator import solve_in, solve_limited
from riskbound.errors import ConfigError
from riskbound.observation import MODES
from riskbound.result import Result
from riskbound.runtime.context import Context
from riskbound.summary import cell, facts, headline


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a problem file")
    parser.add_argument("data", metavar="DATA", nargs="*", help="data files for a MiniZinc model")
    parser.add_argument("-o", "--output", metavar="POLICY", help="save the policy or controller to this file")
    parser.add_argument("--observe", choices=MODES, default="ordered", help="what decisions see of chance")
    parser.add_argument("--best", type=int, default=1, metavar="K", help="list the K cheapest solutions")
    add_solver_options(parser)


def run(options: argparse.Namespace) -> int:
    if options.output:
        check_output(options.output, options.file)
    if options.data and not options.file.lower().endswith(".mzn"):
        raise ConfigError("solve takes one problem file; only a MiniZinc model takes data files too")
    data = {"minizinc.data": os.pathsep.join(options.data)} if options.data else {}

    def work() -> Result:
        found = solve_in(options.file, context, options.observe, options.best)
        if options.output and found.policy:
            found.policy.start()  # some engines compile a policy only on use, and the limits must cover that
        return found

    with Monitor() as monitor:
        context = Context(config_of(options) | data, [monitor])
        result = solve_limited(work, context, options.time_limit, options.memory_limit)
    answer = result.policy or result.controller
    if options.output and answer:
        answer.save(options.output)
    if options.json:
        print_json(result.to_dict())
    else:
        say(*describe(result))
        if options.output:
            say(f"Saved to {options.output}" if answer else "There is no policy or controller to save.")
    return EXIT_CODES[result.status]


def describe(result: Result) -> list[str]:
    tables = {name: fact for name, fact in result.details.items() if isinstance(fact, tuple)}
    if result.solutions:
        tables["solutions"] = tuple({"cost": each.cost, "decisions": each.assignment} for each in result.solutions)
    if result.controller:
        tables["controller"] = tuple(result.controller.to_dict()["controller"])
    if result.windows and result.schedule:
        spans = ((event, low, "any" if high is None else high) for event, (low, high) in result.windows.items())
        tables["events"] = tuple(
            {"event": e, "time": result.schedule[e], "earliest": a, "latest": b} for e, a, b in spans
        )
    tables["trajectory"] = result.trajectory or ()
    tables["clashing"] = tuple({"place": place, "constraint": text} for place, text in (result.clashing or {}).items())
    lines = [headline(result), *columns(facts(result))]
    for name, entries in tables.items():
        if entries:
            header = [key.replace("_", " ") for key in entries[0]]
            lines += [
                f"{name.replace('_', ' ').capitalize()}:",
                *columns([header, *([*map(cell, e.values())] for e in entries)]),
            ]
    return lines
