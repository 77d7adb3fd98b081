"""Solve a problem file."""

import argparse
import os

from riskbound.cli.options import EXIT_CODES, add_solver_options, config_of
from riskbound.cli.summary import describe
from riskbound.cli.terminal import Monitor, print_json, say
from riskbound.coordinator import solve
from riskbound.errors import InputError
from riskbound.observation import MODES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a problem file")
    parser.add_argument("-o", "--output", metavar="POLICY", help="save the policy to this file")
    parser.add_argument("--observe", choices=MODES, default="ordered", help="what decisions see of chance")
    parser.add_argument("--best", type=int, default=1, metavar="K", help="list the K cheapest solutions")
    add_solver_options(parser)


def run(options: argparse.Namespace) -> int:
    if options.output:
        _check_output(options.output, options.file)
    config = config_of(options)
    if options.output and options.best == 1 and config.get("engine", "auto") == "auto":
        config["engine"] = "policy"
    limits = {"time_limit": options.time_limit, "memory_limit": options.memory_limit}
    with Monitor() as monitor:
        result = solve(
            options.file, config=config, observe=options.observe, best=options.best, observers=[monitor], **limits
        )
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
