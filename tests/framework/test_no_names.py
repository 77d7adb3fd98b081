"""No built-in plugin is named in the core or in another plugin, so an outside one can stand in for any of them."""

import ast
import re
from pathlib import Path

import pytest

import riskbound
import riskbound_backends
import riskbound_plugins
from riskbound.framework.hooks import BACKEND_KINDS, HOOK_KINDS
from riskbound.framework.registry import Registry

KINDS = (*HOOK_KINDS, *BACKEND_KINDS)
BUILT_INS = [entry for kind in KINDS for entry in Registry().entries(kind) if entry.distribution == "riskbound"]
FEATURES = {feature for entry in BUILT_INS for feature in entry.info.features}
NAMES = {entry.name for entry in BUILT_INS} - set(KINDS) - FEATURES
# Where a word that is a plugin's name means something else.
OTHER_MEANINGS = {
    "controller": ("riskbound.answers.", "riskbound.cli."),  # a field of a result, and a kind of file
    "policy": ("riskbound.answers.", "riskbound.cli.", "riskbound_plugins.formats.pgmx."),  # also a role in PGMX
    "elimination": ("riskbound_plugins.engines.controller.",),  # one of that engine's methods
}


def names_in(source):
    """The names that are a whole string, or begin a setting's key, or follow "KIND=". Named configs are passed over."""
    tree = ast.parse(source)
    tree.body = [statement for statement in tree.body if not re.match(r"NAMED\b", ast.unparse(statement))]
    words = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            words.update(re.findall(r"^([\w-]+)(?:\.\w+)?$", node.value))
            words.update(re.findall(rf"\b(?:{'|'.join(KINDS)})=([\w-]+)", node.value))
    return words & NAMES


def names_allowed_in(module):
    own = {entry.name for entry in BUILT_INS if f"{module}.".startswith(f"{entry.point.module}.")}
    return own | {name for name, places in OTHER_MEANINGS.items() if module.startswith(places)}


@pytest.mark.parametrize("package", [riskbound, riskbound_plugins, riskbound_backends], ids=lambda each: each.__name__)
def test_no_module_names_a_plugin_other_than_its_own(package):
    root, named = Path(package.__file__).parent, {}
    for path in root.rglob("*.py"):
        module = ".".join(path.relative_to(root.parent).with_suffix("").parts)
        named[module] = names_in(path.read_text(encoding="utf-8")) - names_allowed_in(module)
    assert named
    assert {module: names for module, names in named.items() if names} == {}


def test_the_search_finds_each_way_of_naming_one():
    source = """
NAMED = {"thesis": {"temporal": "apsp"}}
def choose(context):
    context.warn(f"try --set engine=soft-ac on {context}, or search the manual")
    return context.run("compilation", "mdd"), config["policy.epsilon"]
"""
    assert names_in(source) == {"soft-ac", "mdd", "policy"}
