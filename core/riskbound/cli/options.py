"""The options of every command that solves."""

import argparse
import os
from typing import Any

from riskbound.cli.terminal import Monitor
from riskbound.coordinator import solve
from riskbound.errors import ConfigError
from riskbound.result import Result
from riskbound.runtime.config import NAMED, check_config, discover_config, read_config
from riskbound.runtime.registry import Registry

EXIT_CODES = {"solved": 0, "infeasible": 1, "limit": 3}


def assignment(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not (key and equals):
        raise argparse.ArgumentTypeError(f"{text!r} has no '=' between a name and a value")
    return key, value


def add_solver_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--set", action="append", default=[], type=assignment, metavar="KEY=NAME", help="choose a plugin or a setting"
    )
    parser.add_argument("--config", metavar="FILE", help="a TOML file of such choices, or the named config 'thesis'")
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="stop with status 'limit' after this long")
    parser.add_argument("--memory-limit", type=float, metavar="MIB", help="likewise above this much resident memory")


def config_of(options: argparse.Namespace) -> dict[str, Any]:
    source = options.config or discover_config()
    config = read_config(source)
    if config and source not in NAMED:
        try:
            check_config(config, Registry())
        except ConfigError as error:
            raise ConfigError(f"{os.fspath(source or '')}: {error}") from None
    return config | dict(options.set)


def solve_file(options: argparse.Namespace, **overrides: str) -> Result:
    with Monitor() as monitor:
        return solve(
            options.file,
            config=config_of(options) | overrides,
            time_limit=options.time_limit,
            memory_limit=options.memory_limit,
            observers=[monitor],
        )
