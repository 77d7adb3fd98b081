"""Print the JSON Schema of the problem files, for editors."""

import argparse
import json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It has none of its own."""


def run(options: argparse.Namespace) -> int:
    from riskbound.files.schema import problem_schema

    print(json.dumps(problem_schema(), indent=1))
    return 0
