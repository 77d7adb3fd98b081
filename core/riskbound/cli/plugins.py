"""List the installed plugins and backends."""

import argparse
from typing import Any

from riskbound.cli.terminal import print_json, say
from riskbound.framework.hooks import BACKEND_KINDS, HOOK_KINDS
from riskbound.framework.registry import Entry, Registry


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It has none of its own."""


def run(options: argparse.Namespace) -> int:
    registry = Registry()
    listed = {
        kind: [_facts(entry) for entry in sorted(registry.entries(kind), key=lambda entry: -entry.info.priority)]
        for kind in (*HOOK_KINDS, *BACKEND_KINDS)
    }
    if options.json:
        print_json(listed)
        return 0
    for kind, plugins in listed.items():
        if plugins:
            say(kind, *(line for facts in plugins for line in _describe(facts)))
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
    details = [f"UNAVAILABLE: {facts['unavailable']}"] if facts["unavailable"] else []
    if facts["distribution"] != "riskbound":
        details.append(f"from {facts['distribution']}")
    for key, label in (("features", "supports"), ("extensions", "reads")):
        details += [f"{label}: {', '.join(facts[key])}"] if facts[key] else []
    for name, setting in facts["settings"].items():
        details.append(f"{facts['name']}.{name} = {setting['default']}: {setting['description']}")
    return [f"  {facts['name']:<20}{facts['summary']}", *(" " * 22 + detail for detail in details)]
