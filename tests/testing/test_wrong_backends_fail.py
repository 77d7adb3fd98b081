"""Backends that are wrong in one way each. The kit must say how."""

import contextlib
from types import SimpleNamespace

import pytest

from conftest import require
from outsiders import built_in, fails, install
from riskbound.testing import check_plugin

INCREMENTAL = {"features": frozenset({"assumptions"})}
METHODS = ("add_clause", "solve", "get_model", "get_core", "set_phases")


def solver_with(**wrong):
    """A `solver` member in which some methods are replaced. Each of those is given the honest solver first."""

    def solver(clauses=()):
        honest = built_in("sat", "glucose4").solver(clauses)
        methods = {name: getattr(honest, name) for name in METHODS}
        methods |= {name: method.__get__(honest) for name, method in wrong.items()}
        return SimpleNamespace(**methods)

    return solver


@pytest.mark.parametrize(
    ("info", "wrong", "complaint"),
    [
        ({}, {"add_clause": lambda honest, clause: None}, "(the verdict|breaks a clause)"),
        ({}, {"get_model": lambda honest: honest.get_model()[::-1]}, "at index v - 1"),
        (INCREMENTAL, {"solve": lambda honest, assumptions=(): honest.solve()}, "(the verdict|breaks a clause)"),
        (INCREMENTAL, {"get_core": lambda honest: []}, "the core .* can hold"),
    ],
)
def test_a_wrong_sat_solver(monkeypatch, info, wrong, complaint):
    install(monkeypatch, "sat", "wrong", info, solver=solver_with(**wrong), maxsat=built_in("sat", "glucose4").maxsat)
    fails("sat", complaint)


def test_a_maxsat_solver_that_ignores_the_weights(monkeypatch):
    honest = built_in("sat", "glucose4")

    def maxsat(clauses, soft):
        return honest.maxsat(clauses, dict.fromkeys(soft, 1))

    install(monkeypatch, "sat", "wrong", INCREMENTAL, solver=honest.solver, maxsat=maxsat)
    fails("sat", "the weight that `maxsat` loses")


def test_a_diagram_package_whose_quantifier_is_wrong(monkeypatch):
    require(bdd="autoref")
    package = built_in("bdd", "autoref")
    monkeypatch.setattr(package, "and_exists", lambda self, left, right, variables: self.true)
    with pytest.raises(AssertionError, match=r"bdd=autoref, seed \d+: and_exists"):
        check_plugin("bdd", "autoref")


def unnumbered(function, tasks, context):
    return enumerate(map(function, sorted(tasks)))


def without_repeats(function, tasks, context):
    return {task: (number, function(task)) for number, task in enumerate(tasks)}.values()


def twice(function, tasks, context):
    return [*enumerate(map(function, tasks))] * 2


def needing_a_task(function, tasks, context):
    return [(0, function(tasks[0])), *enumerate(map(function, tasks[1:]), 1)]


def swallowing_errors(function, tasks, context):
    for number, task in enumerate(tasks):
        with contextlib.suppress(ValueError):
            yield number, function(task)


@pytest.mark.parametrize(
    ("run_all", "complaint"),
    [
        (unnumbered, "the result of task"),
        (without_repeats, "finished tasks' numbers"),
        (twice, "finished tasks' numbers"),
        (needing_a_task, "IndexError"),
        (swallowing_errors, "`run_all` did not"),
    ],
)
def test_a_wrong_executor(monkeypatch, run_all, complaint):
    install(monkeypatch, "executor", "wrong", run_all=run_all)
    fails("executor", complaint)
