"""What a plugin may ask of the solve that it is part of."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping
from contextlib import AbstractContextManager
from fractions import Fraction
from typing import Any, TypeVar

from riskbound.problem.problem import Problem

T = TypeVar("T")


class Context(ABC):
    """A plugin's way to the config, to other plugins, and to the user.

    Every request carries one as `request.context`. A hook may run in another process, so a plugin reports through the
    context and keeps no state of its own.
    """

    @abstractmethod
    def choice(self, kind: str) -> str:
        """Look up which plugin the config names.

        Args:
            kind: "engine", or a kind of stage or backend, such as "compilation" or "sat".

        Returns:
            The plugin's name, or "auto" if the config names none.
        """

    @abstractmethod
    def setting(self, kind: str, plugin: str, name: str) -> Any:
        """Look up one of a plugin's settings.

        Args:
            kind: The kind of the plugin that declares it.
            plugin: That plugin's name.
            name: The key in its `PluginInfo.settings`.

        Returns:
            The configured value, or else the default.

        Raises:
            ConfigError: No plugin of the kind has that name.
            KeyError: The plugin declares no such setting.
        """

    @abstractmethod
    def candidates(self, kind: str, needs: Collection[str]) -> list[str]:
        """Find other plugins by their features.

        Args:
            kind: The kind to look among.
            needs: The features that each must declare.

        Returns:
            The names of those that can run here, highest priority first.
        """

    @abstractmethod
    def run(self, stage: str, problem: Problem, plugin: str | None = None) -> Any:
        """Pass a problem through a stage.

        Args:
            stage: "conditional", "temporal", "probabilistic" or "compilation".
            problem: The problem as the earlier stages left it.
            plugin: The plugin to run. By default it is the configured one, or else those that bid best.

        Returns:
            A `Problem` or, from the compilation, a `ValueTable`.

        Raises:
            UnsupportedError: The plugin lacks a feature of the problem, or declines it.
            ConfigError: The plugin is unknown or unavailable, or its hook returns nothing.
        """

    @abstractmethod
    def backend(self, kind: str, needs: Collection[str] = ()) -> Any:
        """Get the configured backend, or else the available one of highest priority.

        When `auto` has to pass over its first choice, a warning says so.

        Args:
            kind: "bdd", "sat", "inference" or "executor".
            needs: The features that it must declare.

        Returns:
            The module, class or object that its entry point names.

        Raises:
            UnsupportedError: The configured backend lacks a needed feature, or under `auto` none fits.
            ConfigError: The configured backend is unavailable.
        """

    @abstractmethod
    def race(self, tasks: Mapping[str, Callable[[], T]]) -> T:
        """Run tasks at once, each in its own process, until one of them finishes.

        A task that runs out of memory or raises a `RiskboundError` drops out, and its error is raised only if all do.
        Where no process can start, the first task runs alone.

        Args:
            tasks: Functions without arguments, by name. The first gets a short head start.

        Returns:
            What the winner returned.
        """

    @abstractmethod
    def memory(self) -> float:
        """Return about how many bytes the solve may take: its limit, or else what the machine has room for."""

    @abstractmethod
    def progress(self, activity: str, done: int | None = None, total: int | None = None) -> None:
        """Say what is going on. It is cheap enough to call from a loop.

        Args:
            activity: A few words for the progress line.
            done: How many steps are behind, if they are counted.
            total: How many there will be, if that is known.
        """

    @abstractmethod
    def warn(self, message: str) -> None:
        """Tell the user of something that may make the answer other than they expect.

        Args:
            message: The text for the result's `warnings`. A repeat is dropped.
        """

    @abstractmethod
    def note(self, **facts: Any) -> None:
        """Add facts to the result.

        Args:
            **facts: One that has the name of a field of `Result` sets that field. Any other goes under `details`.
        """

    @abstractmethod
    def present(self, model: Any, finish: Callable[[Any], Any]) -> None:
        """Let a format put the result into the terms of its file.

        Args:
            model: The decision model that the format returns. Nothing happens unless this solve is of that very object.
            finish: Takes its `Result`, and returns the one that the user gets. The command prints a text under
                `details["output"]` in place of the assignment.
        """

    @abstractmethod
    def bounds(self, low: float, high: float) -> None:
        """State proven bounds on the greatest success probability, for the result if a limit is reached.

        Args:
            low: A probability that some policy reaches, or 0.
            high: A probability that no policy exceeds, or 1.
        """

    @abstractmethod
    def cost_floor(self, low: float | Fraction) -> None:
        """State a proven bound on the best policy's expected cost, for the result if a limit is reached.

        Args:
            low: The cost is at least this.
        """

    @abstractmethod
    def offer(self, **fields: Any) -> None:
        """Give an answer, for the result if a limit is reached. The best offer is kept, and it is not audited.

        Args:
            **fields: Fields of a `Result`, or a `table`. That is a `ValueTable` whose own choices are proven to reach
                its values, and it gives the result a policy and its figures. An `assignment` of every decision, with
                its `success_probability` and `expected_cost`, becomes a policy too. An offer of `details` alone stands
                beside whichever answer is best.
        """

    @abstractmethod
    def with_bounding(self, problem: Problem, task: Callable[[], T]) -> T:
        """Run a compilation in a process of its own, with the bounding plugins beside it.

        Args:
            problem: What the bounding plugins get, which is the problem as the temporal stage left it.
            task: A function without arguments that compiles the problem.

        Returns:
            What the task returned.
        """

    @abstractmethod
    def aside(self) -> AbstractContextManager[None]:
        """Mark work on another problem, such as a part of this one.

        Returns:
            A context manager. Bounds and offers made within its block are dropped.
        """
