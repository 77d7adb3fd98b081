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
from riskbound.cli.terminal import printable
from riskbound.errors import RiskboundError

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
        print(f"riskbound: error: {printable(str(error))}", file=sys.stderr)
        return BAD_INPUT
    return code


def run() -> NoReturn:
    """The process's entry point."""
    # Python's own handler would wait for a native call to return. Workers die with this process.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    if hasattr(signal, "SIGPIPE"):
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # numpy would start threads that nothing here uses
    gc.set_threshold(200_000, 20, 100)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        code = main()
    except Exception:  # Python's exit code for this is 1, which here means "proven infeasible"
        import traceback

        traceback.print_exc()
        code = INTERNAL_ERROR
    sys.exit(code)
