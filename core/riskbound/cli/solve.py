"""Solve a problem file."""

import argparse
import os
import signal
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from riskbound.answers.result import Result
from riskbound.base.errors import ConfigError
from riskbound.base.packing import without_packing_suffix
from riskbound.cli.options import (
    EXIT_CODES,
    add_solver_options,
    check_output,
    config_of,
    parameters_of,
    repeated_options,
    run_apart,
)
from riskbound.cli.process import Signalled
from riskbound.cli.terminal import Monitor, columns, json_text, printable, write_out
from riskbound.framework.session import Session
from riskbound.problem.observation import MODES
from riskbound.solving.coordinator import solve_in, with_record
from riskbound.solving.reading import read_file
from riskbound.solving.stopping import stopped
from riskbound.views.summary import SCHEDULE, cell, facts, headline, number

_SCREEN_LINES = 16
_EVENTS_ON_A_LINE = 6
_SECONDS_FOR_RULES = 0.3  # several times what they take


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The file and its data, what is asked of it, where to save the answer, and the solver's options."""
    parser.add_argument("file", metavar="FILE", help="a problem file")
    parser.add_argument("data", metavar="DATA", nargs="*", help="data files, for a format that has them")
    parser.add_argument("-o", "--output", metavar="POLICY", help="save the policy or controller to this file")
    parser.add_argument("--observe", choices=MODES, default="ordered", help="what decisions see of chance")
    parser.add_argument("--best", type=int, default=1, metavar="K", help="list the K cheapest solutions")
    parser.add_argument("--gap", type=float, metavar="G", help="stop once the bounds differ by at most this share")
    parser.add_argument("--verbose", action="store_true", help="also name the plugins that ran, and why")
    add_solver_options(parser)


def run(options: argparse.Namespace) -> int:
    """Print the answer and save it if asked. Exits 0 if solved, 1 if infeasible and 3 at a limit."""
    if options.output:
        check_output(options.output, options.file)

    def work() -> _Output:
        model = read_file(options.file, session, parameters=parameters_of(options))
        result = solve_in(model, session, options.observe, options.best)
        deadline = session.limits.deadline
        is_late = deadline is not None and time.monotonic() + _SECONDS_FOR_RULES > deadline
        return _output(with_record(result, session), options, is_late=is_late)

    with Monitor() as monitor:
        session = Session(config_of(options), [monitor])
        if options.data:
            _give_data(session, options.file, options.data)
        try:
            output = run_apart(work, options, session)
        except Signalled as signalled:
            if signalled.args[0] != signal.SIGINT or not session.ledger.standing.is_known:
                raise
            output = stopped("interrupt", session)
    if isinstance(output, Result):  # a limit was reached
        output = _output(with_record(output, session), options, is_late=True)
    if output.to_save:
        output.to_save.save(options.output)
    write_out(output.text)
    return EXIT_CODES[output.status]


def _give_data(session: Session, path: str, data: list[str]) -> None:
    """A format takes data files if it has a setting for them."""
    takers = [entry.info for entry in session.registry.entries("format") if "data" in entry.info.settings]
    extensions = tuple(extension for info in takers for extension in info.extensions)
    if not without_packing_suffix(path).lower().endswith(extensions):
        raise ConfigError(f"solve takes one problem file; only a {' or '.join(extensions)} file takes data files too")
    session.set_wherever_known("data", os.pathsep.join(data))


class _Output(NamedTuple):
    """What the command needs of a result. Sending a whole policy back from the worker would take time."""

    status: str
    text: str
    to_save: Any


def _output(result: Result, options: argparse.Namespace, *, is_late: bool) -> _Output:
    to_save = (result.policy or result.controller) if options.output else None
    if options.output and result.policy:
        result.policy.start()  # some engines compile a policy only on use, and the limits must cover that
    if options.json:
        return _Output(result.status, json_text(result.to_dict()), to_save)
    details = dict(result.details)
    own_lines = str(details.pop("output", "")).expandtabs().rstrip().splitlines()
    lines = [headline(result), *(own_lines or _what_to_do(result, options, is_late))]
    lines += _figures(replace(result, details=details), options.verbose)
    if options.output:
        lines.append(f"Saved to {options.output}" if to_save else "There is no policy or controller to save.")
    return _Output(result.status, printable("\n".join(lines)), to_save)


def _what_to_do(result: Result, options: argparse.Namespace, is_late: bool) -> list[str]:
    """The first rules. Where the time is all but up, only the very first."""
    from riskbound.views.advice import GLANCE, QUICK, advice

    lines, is_whole = advice(result, GLANCE if is_late else QUICK, _SCREEN_LINES)
    if not is_whole:
        lines.append(_where_the_rest_is(result, options))
    return ["What to do:", *(f"  {line}" for line in lines)] if lines else []


def _where_the_rest_is(result: Result, options: argparse.Namespace) -> str:
    import shlex

    if options.output:
        words = [options.output]
    elif result.status == "limit" or options.data or options.observe != "ordered":
        return "... for more, save the policy with -o POLICY and run: riskbound rules POLICY"
    else:
        words = [options.file, *repeated_options(options)]
    return f"... for more, run: {shlex.join(['riskbound', 'rules', *words])}"


def _figures(result: Result, verbose: bool) -> list[str]:
    """The result's facts, and a table for each part that has rows."""
    rows = facts(result, verbose=verbose)
    lines = ["What to expect:"] if rows and result.policy and result.status != "infeasible" else []
    if result.schedule and not result.windows and len(result.schedule) > _EVENTS_ON_A_LINE:
        lines += columns(row for row in rows if row[0] != SCHEDULE)
        lines.append(f"{SCHEDULE.capitalize()}:")
        lines += columns((number(time), event) for event, time in result.schedule.items())
    else:
        lines += columns(rows)
    for name, entries in _tables(result).items():
        if not entries:
            continue
        title = name.replace("_", " ").capitalize()
        header = [key.replace("_", " ") for key in entries[0]]
        cells = [list(map(cell, entry.values())) for entry in entries]
        lines += [f"{title}:", *columns([header, *cells])]
    return lines


def _tables(result: Result) -> dict[str, Sequence[Mapping[str, Any]]]:
    tables: dict[str, Sequence[Mapping[str, Any]]] = {}
    for name, fact in result.details.items():
        if isinstance(fact, tuple):
            tables[name] = fact
    if result.solutions:
        tables["solutions"] = [{"cost": each.cost, "decisions": each.assignment} for each in result.solutions]
    if result.controller:
        tables["controller"] = result.controller.to_dict()["controller"]
    if result.windows and result.schedule:
        events = []
        for event, (low, high) in result.windows.items():
            latest = "any" if high is None else high
            events.append({"event": event, "time": result.schedule[event], "earliest": low, "latest": latest})
        tables["events"] = events
    tables["trajectory"] = result.trajectory or ()
    clashing = result.clashing or {}
    tables["clashing"] = [{"place": place, "constraint": text} for place, text in clashing.items()]
    return tables
