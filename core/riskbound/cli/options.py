"""The options of every command that solves."""

import argparse
import os
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from riskbound.cli.terminal import Monitor, print_json, say
from riskbound.coordinator import run_limited, solve_in
from riskbound.errors import ConfigError, HistoryError, InputError
from riskbound.files.disk import check_writable
from riskbound.model.model import Model
from riskbound.policy.policy import Policy
from riskbound.policy.storage import is_policy_file
from riskbound.reading import read_decision_model, read_file
from riskbound.result import Result
from riskbound.runtime.config import NAMED, check_config, discover_config, read_config
from riskbound.runtime.context import Context
from riskbound.runtime.registry import Registry

EXIT_CODES = {"solved": 0, "infeasible": 1, "limit": 3}


def assignment(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not (key and equals):
        raise argparse.ArgumentTypeError(f"{text!r} has no '=' between a name and a value")
    return key, value


def add_config_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--set", action="append", default=[], type=assignment, metavar="KEY=NAME", help="choose a plugin or a setting"
    )
    parser.add_argument("--config", metavar="FILE", help="a TOML file of such choices, or the named config 'thesis'")


def add_solver_options(parser: argparse.ArgumentParser) -> None:
    add_config_options(parser)
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="stop with status 'limit' after this long")
    parser.add_argument(
        "--memory-limit", type=float, metavar="MIB", help="likewise once the solve has taken this much memory"
    )


def config_of(options: argparse.Namespace) -> dict[str, Any]:
    if "config" not in options:
        return {}
    source = options.config or discover_config()
    config = read_config(source)
    if config and source not in NAMED:
        try:
            check_config(config, Registry())
        except ConfigError as error:
            raise ConfigError(f"{os.fspath(source or '')}: {error}") from None
    return config | dict(options.set)


def add_given_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--given", action="append", default=[], type=assignment, metavar="VARIABLE=VALUE", help="a value that is known"
    )


def history_of(options: argparse.Namespace) -> dict[str, str]:
    history: dict[str, str] = {}
    for name, value in options.given:
        if history.setdefault(name, value) != value:
            raise HistoryError(f"{name} is given two values, {history[name]} and {value}")
    return history


def check_output(path: str, source: str) -> None:
    """Before the work, so that none is lost."""
    if not os.path.isdir(os.path.dirname(os.path.abspath(path))):
        raise InputError("cannot write the file: its folder does not exist", file=path)
    if os.path.exists(path) and os.path.exists(source) and os.path.samefile(path, source):
        raise InputError("the output would overwrite the input", file=path)
    check_writable(path)


def read_any(path: str, context: Context, read: Callable[[str, Context], Any] = read_file) -> Any:
    """The saved policy in the file, or else its model."""
    try:
        with open(path, "rb") as file:
            saved = file.seekable() and is_policy_file(file.read(64))
    except OSError:
        saved = False  # reading reports the cause
    return Policy.load(path) if saved else read(path, context)


def model_and_policy(path: str, context: Context) -> tuple[Model, Policy | None]:
    """The file's decision model, and the policy if the file is a saved one."""
    source = read_any(path, context, read_decision_model)
    return (source.model, source) if isinstance(source, Policy) else (source, None)


def policy_of(path: str, context: Context) -> Policy:
    model, saved = model_and_policy(path, context)
    return saved or solved_policy(model, context)


def solved_policy(model: Model, context: Context) -> Policy:
    policy = solve_in(model, context).policy
    if policy is None:
        raise HistoryError("there is no policy: no solution costs less than cost_below")
    return policy


def run_apart(task: Callable[[], Any], options: argparse.Namespace, context: Context) -> Any:
    """Run the task in a worker, so that no native library can choose the command's exit code."""
    seconds, mebibytes = (getattr(options, name, None) for name in ("time_limit", "memory_limit"))
    return run_limited(task, context, seconds, mebibytes, apart=True)


def analyse(
    options: argparse.Namespace,
    answer: Callable[[argparse.Namespace, Context], dict[str, Any]],
    describe: Callable[[dict[str, Any]], list[str]],
    overrides: Mapping[str, Any] | None = None,
    exit_code: Callable[[dict[str, Any]], int] = lambda _: 0,
) -> int:
    """Run a command's work within the limits and print what it finds. By default the engine is `policy`."""
    with Monitor() as monitor:
        context = Context(
            config_of(options) | dict({"engine": "policy"} if overrides is None else overrides), [monitor]
        )
        found = run_apart(partial(answer, options, context), options, context)
    if isinstance(found, Result):
        print_json(found.to_dict()) if options.json else say(f"Stopped at the {found.limit} limit.")
        return EXIT_CODES["limit"]
    print_json(found) if options.json else say(*describe(found))
    return exit_code(found)
