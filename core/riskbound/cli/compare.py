"""Run a TOML matrix of problems and configs, and compare the answers and times."""

import argparse
from typing import Any

from riskbound.base.errors import ConfigError, suggestion
from riskbound.cli.options import add_config_options, config_of
from riskbound.cli.terminal import Monitor, columns, print_json, say
from riskbound.framework.session import Session


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The matrix, the folder for its results, and which part of it to run."""
    parser.add_argument("file", metavar="MATRIX", help="the TOML file")
    parser.add_argument("-o", "--output", metavar="FOLDER", required=True, help="for the results; a rerun resumes")
    parser.add_argument("--only", action="append", default=[], metavar="CONFIG", help="run just this config")
    parser.add_argument("--merge", action="store_true", help="run nothing, and report what the folder holds")
    add_config_options(parser)


def run(options: argparse.Namespace) -> int:
    """Run what the folder lacks, and print the totals. Exits 1 when answers disagree."""
    from riskbound.experiments.matrix import read_matrix
    from riskbound.experiments.results import summary, write_results
    from riskbound.experiments.runs import Journal

    tasks = read_matrix(options.file)
    journal = Journal(options.output)
    known = dict.fromkeys(task.config for task in tasks)
    for name in options.only:
        if name not in known:
            raise ConfigError(f"the matrix has no config {name!r}{suggestion(name, known)}")
    configs = options.only or known
    wanted = [] if options.merge else [task for task in tasks if task.config in configs]
    with Monitor() as monitor:
        journal.complete(wanted, Session(config_of(options), [monitor]))
    outcomes = journal.outcomes(tasks)
    write_results(outcomes, options.output)
    totals = summary(outcomes)
    if options.json:
        print_json(totals)
    else:
        say(*_describe(totals), f"Results are in {options.output}")
    return 1 if totals["disagreements"] else 0


def _describe(totals: dict[str, Any]) -> list[str]:
    header = ["config", "runs", "answered", "limit", "error", "seconds"]
    rows = [[name, *row.values()] for name, row in totals["configs"].items()]
    disagreements = [f"The answers disagree on {problem}." for problem in totals["disagreements"]]
    return [*columns([header, *rows]), *disagreements]
