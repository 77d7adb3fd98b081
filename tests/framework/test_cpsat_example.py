"""The example engine on OR-Tools CP-SAT, as an installed outside package."""

import ast
import subprocess
import sys
from importlib.util import find_spec

import pytest

import riskbound as rb
from conftest import EXAMPLES
from outsiders import install_package
from riskbound import plugin as rp
from riskbound.framework.session import Session
from riskbound.testing import check_plugin

pytestmark = pytest.mark.skipif(not find_spec("ortools"), reason="OR-Tools is not installed")
PACKAGE = EXAMPLES / "cpsat"


@pytest.fixture(autouse=True)
def installed(monkeypatch, tmp_path):
    install_package(monkeypatch, PACKAGE, tmp_path)


@pytest.mark.filterwarnings("error:.* declined .* cases")
def test_it_passes_the_kit():
    check_plugin("engine", "cpsat")


def test_it_wins_seven_equations_by_its_bid():
    model, session = rb.load(PACKAGE / "equations.yaml"), Session()
    request = rp.EngineRequest(model, rp.problem_of(model), session)
    engines = session.registry.supporting("engine", request.problem.features)
    bids = {each.name: session.registry.call(each, "riskbound_bid", request) for each in engines}
    assert engines[0].name != "cpsat"  # so it is not its priority that wins
    assert min(filter(bids.get, bids), key=lambda name: bids[name].seconds) == "cpsat"
    result = rb.solve(model)
    assert result.plugins["engine"] == "cpsat"
    assert list(result.assignment.values()) == [46, 24, 55, 88, 11, 14, 73]


def test_small_models_go_to_a_built_in_without_importing_ortools(tmp_path):
    code = f"""
import sys
sys.path += {[str(PACKAGE), str(tmp_path)]}
import riskbound as rb
digits = [rb.decision(name, range(10)) for name in "abc"]
for model in (rb.Model(digits, [sum(digits) == 20]), rb.load({str(EXAMPLES / "queens.yaml")!r})):
    print(rb.solve(model).plugins["engine"])
print("cpsat_engine" in sys.modules, "ortools" in sys.modules)
"""
    ran = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert ran.stdout.split() == ["maxsat", "policy", "True", "False"]


def test_sums_tables_and_alldifferent_stay_whole():
    from cpsat_model import Translation

    digits = [rb.decision(name, range(10)) for name in "abc"]
    rules = [sum(digits) == 20, rb.alldifferent(digits), rb.Table(digits[:2], allowed=[(9, 8), (7, 7)])]
    empty, whole = (Translation(rp.problem_of(rb.Model(digits, each))) for each in ([], rules))
    assert len(whole.model.proto.constraints) == len(empty.model.proto.constraints) + 3
    assert whole.cheapest() == {"a": 9, "b": 8, "c": 3}


def test_it_declines_what_it_cannot_take():
    from cpsat_model import Translation

    model = rb.Model([rb.decision(name, [0, 1]) for name in "abc"], [f"{2**70}*a + b + c == 2"])
    with pytest.raises(rb.UnsupportedError, match="cannot take numbers"):
        rb.solve(model, config={"engine": "cpsat"})
    with pytest.raises(rb.UnsupportedError, match="cannot take a Formula"):
        Translation(rp.Problem((), (rp.Rule(rp.Formula()),)))


def test_it_imports_only_the_public_modules():
    imported = set()
    for node in (node for path in PACKAGE.glob("cpsat_*.py") for node in ast.walk(ast.parse(path.read_text()))):
        if isinstance(node, ast.ImportFrom):
            imported |= {f"{node.module}.{alias.name}" for alias in node.names}
        elif isinstance(node, ast.Import):
            imported |= {alias.name for alias in node.names}
    ours = {name.removeprefix("riskbound.") for name in imported if name.startswith("riskbound")}
    assert "plugin" in ours
    assert ours <= {"plugin", *rb.__all__}
