"""Parses the command line, runs the command, and turns errors into exit codes."""

import argparse
import gc
import io
import os
import signal
import sys
from collections.abc import Sequence
from typing import NoReturn

from riskbound import __version__
from riskbound.cli import (
    compare,
    conflicts,
    dot,
    explain,
    information,
    plugins,
    query,
    report,
    schema,
    simulate,
    solve,
    verify,
)
from riskbound.cli import run as run_command
from riskbound.cli.options import EXIT_CODES
from riskbound.cli.terminal import OutputError, printable, write_aside
from riskbound.errors import RiskboundError
from riskbound.runtime.memory import is_out_of_memory

BAD_INPUT, INTERNAL_ERROR = 2, 70
COMMANDS = {
    "solve": solve,
    "query": query,
    "run": run_command,
    "simulate": simulate,
    "explain": explain,
    "information": information,
    "conflicts": conflicts,
    "verify": verify,
    "report": report,
    "dot": dot,
    "compare": compare,
    "schema": schema,
    "plugins": plugins,
}


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="riskbound", description="Compile decisions under uncertainty into policies.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"riskbound {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, module in COMMANDS.items():
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__, allow_abbrev=False)
        command.add_argument("--json", action="store_true", help="print one JSON object, for programs")
        module.add_arguments(command)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    options = build_parser().parse_args(arguments)
    try:
        code: int = COMMANDS[options.command].run(options)
    except RiskboundError as error:
        write_aside(f"riskbound: error: {printable(str(error))}\n")
        return BAD_INPUT
    except OutputError as error:
        if isinstance(error.__cause__, BrokenPipeError) and hasattr(signal, "SIGPIPE"):
            raise _Signalled(signal.SIGPIPE) from None  # the reader has seen enough, as `head` does
        write_aside(f"riskbound: error: {error}\n")
        return BAD_INPUT
    return code


class _Signalled(BaseException):
    """Unwinds the command, so that its workers and temporary files go with it. The argument is the signal."""


def _unwind(number: int, _: object) -> NoReturn:
    raise _Signalled(number)


def run() -> NoReturn:
    """The process's entry point."""
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) != signal.SIG_IGN:
            signal.signal(getattr(signal, name), _unwind)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # numpy would start threads that nothing here uses
    gc.set_threshold(200_000, 20, 100)
    _open_closed_streams()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        code = main()
    except _Signalled as signalled:
        signal.signal(signalled.args[0], signal.SIG_DFL)
        signal.raise_signal(signalled.args[0])
        code = 128 + signalled.args[0]
    except Exception as error:  # Python's exit code for this is 1, which here means "proven infeasible"
        code = _report_fault(error)
    _drop_unwritten_output()
    sys.exit(code)


def _report_fault(error: Exception) -> int:
    if is_out_of_memory(error):
        write_aside("riskbound: stopped at the memory limit\n")
        return EXIT_CODES["limit"]
    import traceback

    write_aside(traceback.format_exc())
    return INTERNAL_ERROR


def _open_closed_streams() -> None:
    """Or the first pipe to be opened would take the place of one, and receive what is meant for it."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, mode))  # noqa: SIM115 (it stays open)


def _drop_unwritten_output() -> None:
    """Python would try it again on exit, and then change the exit code."""
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
