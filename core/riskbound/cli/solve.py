"""Solve a problem file."""

import argparse
import os

from riskbound.cli.options import EXIT_CODES, add_solver_options, solve_file
from riskbound.cli.terminal import columns, print_json, probability, say
from riskbound.errors import InputError, listing
from riskbound.result import Result


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a problem file")
    parser.add_argument("-o", "--output", metavar="POLICY", help="save the policy to this file")
    add_solver_options(parser)


def run(options: argparse.Namespace) -> int:
    if options.output:
        _check_output(options.output, options.file)
    result = solve_file(options)
    if options.output and result.policy:
        result.policy.save(options.output)
    if options.json:
        print_json(result.to_dict())
    else:
        say(*describe(result))
        if options.output:
            say(f"Policy saved to {options.output}" if result.policy else "No policy was saved.")
    return EXIT_CODES[result.status]


def _check_output(path: str, problem: str) -> None:
    """Before the work, so that none is lost."""
    if not os.path.isdir(os.path.dirname(os.path.abspath(path))):
        raise InputError("cannot write the file: its folder does not exist", file=path)
    if os.path.exists(path) and os.path.exists(problem) and os.path.samefile(path, problem):
        raise InputError("the policy would overwrite the problem file", file=path)


def describe(result: Result) -> list[str]:
    rows = []
    if result.success_probability is not None:
        rows.append(("success probability", probability(result.success_probability)))
    if result.bounds:
        rows.append(("success probability", "between {} and {}".format(*map(probability, result.bounds))))
    if result.risk_bound is not None:
        rows.append(("risk bound", probability(result.risk_bound)))
    if result.order:
        rows.append(("order", listing(result.order, 12)))
    if result.policy and result.status == "solved" and (start := result.policy.start()).best is not None:
        rows.append(("first decision", f"{start.next} = {start.best}"))
    if result.plugins:
        rows.append(("solved with", " ".join(f"{kind}={name}" for kind, name in result.plugins.items())))
    return [_headline(result), *columns(rows)]


def _headline(result: Result) -> str:
    if result.status == "solved":
        return "Solved."
    if result.status == "limit":
        return f"Stopped at the {result.limit} limit."
    if not result.success_probability:
        return "Infeasible: success is impossible."
    risk, shortfall = probability(1 - result.success_probability), probability(result.shortfall or 0)
    return f"Infeasible: the least risk is {risk}, which is {shortfall} above the bound."
