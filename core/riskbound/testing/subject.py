"""The plugin that is being checked, and the ways in which a check says that it is wrong."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from riskbound.framework.config import CHOICES
from riskbound.framework.registry import Entry
from riskbound.framework.session import Session
from riskbound.model.stored import Stored


@dataclass(frozen=True)
class Subject:
    """An installed plugin, with the settings that its author asked for."""

    entry: Entry
    settings: Mapping[str, Any]

    @property
    def kind(self) -> str:
        """The kind under which it is installed."""
        return self.entry.kind

    @property
    def features(self) -> frozenset[str]:
        """What it says that it can take."""
        return self.entry.info.features

    @property
    def config(self) -> dict[str, Any]:
        """The config under which a solve uses it. Plugins of some kinds, such as formats, need no choosing."""
        choice = {self.kind: self.entry.name} if self.kind in CHOICES else {}
        return choice | dict(self.settings)

    def config_with_engine(self, feature: str) -> dict[str, Any]:
        """The config, with the preferred engine that has the feature unless it names an engine already."""
        preferred = Session().candidates("engine", [feature])[0]
        return {"engine": preferred} | self.config

    def __str__(self) -> str:
        return f"{self.kind}={self.entry.name}"


def require(condition: object, complaint: str) -> None:
    """Like `assert`, which Python may be told to skip."""
    if not condition:
        raise AssertionError(complaint)


def expect(what: str, got: Any, wanted: Any) -> None:
    """Require two things to be equal, with room for the rounding of floats."""
    if not _same(got, wanted):
        raise AssertionError(f"{what} is {got}, not {wanted}")


def _same(got: Any, wanted: Any) -> bool:
    if isinstance(wanted, Mapping):
        has_the_keys = isinstance(got, Mapping) and got.keys() == wanted.keys()
        return has_the_keys and all(_same(got[key], wanted[key]) for key in wanted)
    if isinstance(wanted, float | Fraction):
        return got is not None and math.isclose(got, wanted, rel_tol=1e-9, abs_tol=1e-12)
    return bool(got == wanted)


@contextmanager
def showing(label: str, given: object) -> Iterator[None]:
    """Note on any error what the plugin was given, so that its author can try that again."""
    try:
        yield
    except Exception as error:
        shown = given.to_dict() if isinstance(given, Stored) else given
        error.add_note(f"{label}: {shown!r}")
        raise
