import json
import signal
from pathlib import Path
from typing import NamedTuple

import pytest

from riskbound.cli.main import main
from riskbound.framework.registry import Registry

pytest.register_assert_rewrite("structured")

ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "examples"
BASIC = {"chance", "dependent", "conditional", "temporal"}


class Ran(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        return Ran(code, *capsys.readouterr())

    return run


def require(**choices):
    """Skips where a plugin cannot run, as on a machine with no compiler or no CUDD."""
    registry = Registry()
    for kind, name in choices.items():
        if reason := registry.named(kind, name).unavailable:
            pytest.skip(f"{kind}={name}: {reason}")
    return choices


def close(expected):
    return pytest.approx(expected, rel=1e-9, abs=1e-12)


def agrees(result, expected):
    return all(getattr(result, key) == (want if key == "status" else close(want)) for key, want in expected.items())


def pytest_configure():
    """A background job starts with SIGINT ignored, and so would the commands that the tests interrupt."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_collection_modifyitems(items):
    """Dask leaves threads behind, and with those every later worker needs a fresh interpreter."""
    items.sort(key=lambda item: item.path.name == "test_comparing.py")
