"""What a plugin may ask of the solve that it is part of."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping
from typing import Any, TypeVar

from riskbound.problem.problem import Problem

T = TypeVar("T")


class Context(ABC):
    """A plugin's way to the config, to other plugins, and to the user. Every request carries one."""

    @abstractmethod
    def choice(self, kind: str) -> str:
        """The name that the config gives for a stage, the engine or a backend: "auto" if it gives none."""

    @abstractmethod
    def setting(self, kind: str, plugin: str, name: str) -> Any:
        """The value of one of a plugin's settings."""

    @abstractmethod
    def candidates(self, kind: str, needs: Collection[str]) -> list[str]:
        """The available plugins of a kind that have the features, the preferred first."""

    @abstractmethod
    def run(self, stage: str, problem: Problem, plugin: str | None = None) -> Any:
        """Pass the problem through a stage: the named plugin, else the configured one, else those that bid best."""

    @abstractmethod
    def backend(self, kind: str, needs: Collection[str] = ()) -> Any:
        """The configured backend. When `auto` has to pass over its first choice, a warning says so."""

    @abstractmethod
    def race(self, tasks: Mapping[str, Callable[[], T]]) -> T:
        """The result of whichever task ends first, each in its own process; of the first task if none can start."""

    @abstractmethod
    def progress(self, activity: str, done: int | None = None, total: int | None = None) -> None:
        """Say what is going on. It is cheap enough to call from a loop."""

    @abstractmethod
    def warn(self, message: str) -> None:
        """Tell the user, once, of something that may make the answer other than they expect."""

    @abstractmethod
    def note(self, **facts: Any) -> None:
        """Add to the result: a field of Result by its name, anything else under `details`."""

    @abstractmethod
    def bounds(self, low: float, high: float) -> None:
        """State proven bounds on the greatest success probability, for the result if a limit is reached."""

    @abstractmethod
    def offer(self, **fields: Any) -> None:
        """Give the best answer so far, as fields of a Result, for the result if a limit is reached."""
