"""Run a TOML matrix of problems and configs, and compare the answers and times."""

import argparse

from riskbound.base.errors import ConfigError, suggestion
from riskbound.cli.options import add_config_options, config_of
from riskbound.cli.terminal import Monitor, columns, print_json, say
from riskbound.framework.session import Session


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="MATRIX", help="the TOML file")
    parser.add_argument("-o", "--output", metavar="FOLDER", required=True, help="for the results; a rerun resumes")
    parser.add_argument("--only", action="append", default=[], metavar="CONFIG", help="run just this config")
    parser.add_argument("--merge", action="store_true", help="run nothing, and report what the folder holds")
    add_config_options(parser)


def run(options: argparse.Namespace) -> int:
    """Exits 1 when answers disagree."""
    from riskbound.experiments.matrix import read_matrix
    from riskbound.experiments.results import summary, write_results
    from riskbound.experiments.runs import Journal

    tasks, journal = read_matrix(options.file), Journal(options.output)
    known = dict.fromkeys(task.config for task in tasks)
    for name in (name for name in options.only if name not in known):
        raise ConfigError(f"the matrix has no config {name!r}{suggestion(name, known)}")
    wanted = [task for task in tasks if task.config in (options.only or known) and not options.merge]
    with Monitor() as monitor:
        journal.complete(wanted, Session(config_of(options), [monitor]))
    outcomes = journal.outcomes(tasks)
    write_results(outcomes, options.output)
    totals = summary(outcomes)
    if options.json:
        print_json(totals)
    else:
        header = ["config", "runs", "answered", "limit", "error", "seconds"]
        say(*columns([header, *([name, *row.values()] for name, row in totals["configs"].items())]))
        say(
            *(f"The answers disagree on {problem}." for problem in totals["disagreements"]),
            f"Results are in {options.output}",
        )
    return int(bool(totals["disagreements"]))
