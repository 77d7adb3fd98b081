"""List the installed plugins and backends."""

import argparse
from typing import Any

from riskbound.cli.terminal import print_json, say
from riskbound.framework.hooks import BACKEND_KINDS, HOOK_KINDS
from riskbound.framework.registry import Entry, Registry


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It has none of its own."""


def run(options: argparse.Namespace) -> int:
    """Print them by kind, the preferred first, with the reason for each that cannot run."""
    registry = Registry()
    listed = {}
    for kind in (*HOOK_KINDS, *BACKEND_KINDS):
        by_priority = sorted(registry.entries(kind), key=lambda entry: -entry.info.priority)
        listed[kind] = [_facts(entry) for entry in by_priority]
    if options.json:
        print_json(listed)
        return 0
    for kind, plugins in listed.items():
        lines = [line for facts in plugins for line in _describe(facts)]
        if lines:
            say(kind, *lines)
    return 0


def _facts(entry: Entry) -> dict[str, Any]:
    return {
        "name": entry.name,
        "distribution": entry.distribution,
        "summary": entry.info.summary,
        "features": sorted(entry.info.features),
        "extensions": entry.info.extensions,
        "settings": {name: vars(setting) for name, setting in entry.info.settings.items()},
        "unavailable": entry.unavailable,
    }


def _describe(facts: dict[str, Any]) -> list[str]:
    details = []
    if facts["unavailable"]:
        details.append(f"UNAVAILABLE: {facts['unavailable']}")
    if facts["distribution"] != "riskbound":
        details.append(f"from {facts['distribution']}")
    if facts["features"]:
        details.append(f"supports: {', '.join(facts['features'])}")
    if facts["extensions"]:
        details.append(f"reads: {', '.join(facts['extensions'])}")
    for name, setting in facts["settings"].items():
        details.append(f"{facts['name']}.{name} = {setting['default']}: {setting['description']}")
    under_the_summary = [f"  {'':<20}{detail}" for detail in details]
    return [f"  {facts['name']:<20}{facts['summary']}", *under_the_summary]
