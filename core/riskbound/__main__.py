"""Lets `python -m riskbound` stand for the `riskbound` command."""

from riskbound.cli.main import run

run()
