"""Print the JSON Schema of the problem files, for editors."""

import argparse
import json

from riskbound.cli.terminal import write_out


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It has none of its own."""


def run(options: argparse.Namespace) -> int:
    """Print it as JSON, with or without `--json`."""
    from riskbound.model.schema import problem_schema

    write_out(json.dumps(problem_schema(), indent=1))
    return 0
