"""Outside plugins, and the kit that checks them."""

import sys
import tomllib
from dataclasses import replace
from importlib.metadata import EntryPoint

import pytest

import riskbound as rb
from conftest import EXAMPLES, close, require
from riskbound.runtime import registry
from riskbound.testing import check_plugin


@pytest.fixture
def example_package(monkeypatch):
    """The example's entry points, as pip would register them."""
    groups = tomllib.loads((EXAMPLES / "plugin/pyproject.toml").read_text())["project"]["entry-points"]
    points = [EntryPoint(name, value, group) for group, names in groups.items() for name, value in names.items()]
    installed = registry._all_entry_points()
    monkeypatch.syspath_prepend(EXAMPLES / "plugin")
    monkeypatch.setattr(registry, "_all_entry_points", lambda: [*installed, *points])


@pytest.mark.parametrize("kind", ["temporal", "inference"])
def test_the_example_package_passes_the_kit(kind, example_package):
    check_plugin(kind, "brute-force", seeds=range(20))


def test_the_example_is_chosen_and_set_by_config(example_package):
    path = EXAMPLES / "example1.yaml"
    result = rb.solve(path, config={"temporal": "brute-force"})
    assert result.plugins["temporal"] == "brute-force"
    assert result.success_probability == close(rb.solve(path).success_probability)
    with pytest.raises(rb.UnsupportedError, match="too many assignments"):
        rb.solve(path, config={"temporal": "brute-force", "brute-force.most": 1})


def test_one_switch_turns_outside_plugins_off(example_package, cli, monkeypatch):
    assert "brute-force" in cli("plugins").out
    monkeypatch.setenv("RISKBOUND_BUILTINS_ONLY", "1")
    assert "brute-force" not in cli("plugins").out


def test_a_stage_that_ignores_time_fails_the_kit(example_package, monkeypatch):
    registry.Registry().choose("temporal", "brute-force")
    careless = rb.plugin.hookimpl(lambda request: replace(request.problem, links=()))
    monkeypatch.setattr(sys.modules["brute_temporal"], "riskbound_temporal", careless)
    with pytest.raises(AssertionError, match=r"temporal=brute-force, seed \d+"):
        check_plugin("temporal", "brute-force")


def test_a_backend_that_ignores_evidence_fails_the_kit(example_package, monkeypatch):
    module = registry.Registry().choose("inference", "brute-force").plugin
    honest = module.posterior
    monkeypatch.setattr(module, "posterior", lambda network, target, evidence: honest(network, target, {}))
    with pytest.raises(AssertionError, match="inference=brute-force"):
        check_plugin("inference", "brute-force")


@pytest.mark.parametrize(
    "choice",
    [
        "engine=policy",
        "engine=cda",
        "engine=soft-ac",
        "engine=cover",
        "engine=branch-bound",
        "conditional=activity-variables",
        "temporal=apsp",
        "probabilistic=wmc",
        "compilation=search",
        "bdd=oxidd",
        "sat=cadical195",
        "inference=elimination",
    ],
)
def test_built_ins_pass_the_kit(choice):
    kind, name = choice.split("=")
    require(**{kind: name})
    check_plugin(kind, name, seeds=range(8))
