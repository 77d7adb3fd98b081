"""Solve a problem file."""

import argparse
import os

from riskbound.cli.options import EXIT_CODES, add_solver_options, config_of
from riskbound.cli.summary import describe
from riskbound.cli.terminal import Monitor, print_json, say
from riskbound.coordinator import solve_in, solve_limited
from riskbound.result import Result
from riskbound.runtime.context import Context
from riskbound.errors import InputError
from riskbound.observation import MODES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a problem file")
    parser.add_argument("-o", "--output", metavar="POLICY", help="save the policy or controller to this file")
    parser.add_argument("--observe", choices=MODES, default="ordered", help="what decisions see of chance")
    parser.add_argument("--best", type=int, default=1, metavar="K", help="list the K cheapest solutions")
    add_solver_options(parser)


def run(options: argparse.Namespace) -> int:
    if options.output:
        _check_output(options.output, options.file)

    def work() -> Result:
        found = solve_in(options.file, context, options.observe, options.best)
        if options.output and found.policy:
            found.policy.start()  # some engines compile a policy only on use, and the limits must cover that
        return found

    with Monitor() as monitor:
        context = Context(config_of(options), [monitor])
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


def _check_output(path: str, problem: str) -> None:
    """Before the work, so that none is lost."""
    if not os.path.isdir(os.path.dirname(os.path.abspath(path))):
        raise InputError("cannot write the file: its folder does not exist", file=path)
    if os.path.exists(path) and os.path.exists(problem) and os.path.samefile(path, problem):
        raise InputError("the policy would overwrite the problem file", file=path)
