"""Ways to install an outside plugin for the length of one test, and to see it fail the kit."""

import sys
import tomllib
from importlib.metadata import EntryPoint
from types import ModuleType

import pytest

from riskbound import plugin as rp
from riskbound.framework import registry
from riskbound.testing import check_plugin


def install(monkeypatch, kind, name, info=None, **members):
    """Install a plugin made of these members. Those named like hooks are marked as hooks."""
    module = ModuleType(f"outside_{kind}_{name}".replace("-", "_"))
    module.INFO = rp.PluginInfo(summary="for a test", **info or {})
    for key, member in members.items():
        setattr(module, key, rp.hookimpl(member) if key.startswith("riskbound_") else member)
    monkeypatch.setitem(sys.modules, module.__name__, module)
    points = [*registry.installed_entry_points(), EntryPoint(name, module.__name__, f"riskbound.{kind}")]
    monkeypatch.setattr(registry, "installed_entry_points", lambda: points)
    return module


def install_package(monkeypatch, source, site):
    """Make the package in `source` importable, and write its entry points to the folder `site` as pip would."""
    project = tomllib.loads((source / "pyproject.toml").read_text())["project"]
    lines = []
    for group, points in project["entry-points"].items():
        lines += [f"[{group}]", *(f"{name} = {target}" for name, target in points.items())]
    record = site / f"{project['name'].replace('-', '_')}-{project['version']}.dist-info"
    record.mkdir()
    (record / "METADATA").write_text(f"Name: {project['name']}\nVersion: {project['version']}\n")
    (record / "entry_points.txt").write_text("\n".join(lines))
    monkeypatch.syspath_prepend(site)
    monkeypatch.syspath_prepend(source)


def built_in(kind, name):
    """A built-in plugin, for an outside one to borrow from."""
    return registry.Registry().choose(kind, name).plugin


def built_in_names(*kinds):
    """The kind and the name of each built-in plugin of these kinds."""
    entries = [entry for kind in kinds for entry in registry.Registry().entries(kind)]
    return [(entry.kind, entry.name) for entry in entries if entry.distribution == "riskbound"]


def fails(kind, complaint, **options):
    """The plugin called "wrong" must fail the kit, with this complaint."""
    with pytest.raises(AssertionError, match=rf"{kind}=wrong(, seed \d+)?: .*{complaint}"):
        check_plugin(kind, "wrong", **options)
