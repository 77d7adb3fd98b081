"""The hook specifications, and the data with which a plugin describes itself."""

import os
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import pluggy

from riskbound.answers.policy.course import Course
from riskbound.answers.policy.policy import Policy
from riskbound.answers.policy.table import ValueTable
from riskbound.answers.result import Result, Solution
from riskbound.base.disk import decode, stored_as
from riskbound.base.packing import without_packing_suffix
from riskbound.framework.context import Context
from riskbound.model.model import Model
from riskbound.model.prepared import Prepared
from riskbound.problem.problem import Problem

hookimpl = pluggy.HookimplMarker("riskbound")
"""The decorator that marks a function as a hook. The function's name says which."""
_hookspec = pluggy.HookspecMarker("riskbound")

STAGES = ("conditional", "temporal", "probabilistic", "compilation")
PREPARATIONS = ("activities", "distributions")
HOOK_KINDS = ("engine", *PREPARATIONS, *STAGES, "bounding", "review", "format", "observer")
BACKEND_KINDS = ("bdd", "sat", "inference", "executor")


@dataclass(frozen=True)
class Setting:
    """An option of one plugin, which users set as `--set PLUGIN.NAME=VALUE`.

    Attributes:
        default: The value where the config gives none. Its type is the setting's type.
        description: A few words for the list of plugins.
        choices: The only texts that are allowed, or empty for any.
    """

    default: bool | int | float | str
    description: str
    choices: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class PluginInfo:
    """What a plugin or backend declares, under the name `INFO`.

    A problem's features are:

    - `chance`: it has chance variables.
    - `dependent`: some probabilities have cases.
    - `hidden`: some chance variable is not observed.
    - `conditional`: some variable may be inactive.
    - `temporal`: it has temporal constraints.
    - `contingent`: the world picks the length of some of those.
    - `costs`: it has charges.
    - `auxiliary`: a stage has added auxiliary slots.

    A plugin may also promise these:

    | Kind | Feature | Promise |
    | --- | --- | --- |
    | engine | `blind` | It takes decisions that miss some chance variable, as `--observe none` needs. |
    | engine | `adaptive` | It takes decisions that see a chance variable, as `--observe all` needs. |
    | engine | `ranking` | It honours `request.best`, and has `riskbound_solutions`. |
    | engine | `compiles` | Every result has its whole policy. It is asked when another engine gave none. |
    | engine | `episodic`, `planning` | It takes that kind of model. |
    | temporal | `conflicts` | Each rule that it adds forbids one partial assignment, for `riskbound conflicts`. |
    | distributions | `clock` | It is asked only if watching the clock, to its setting `precision`, leaves a gap. |
    | compilation | `layered` | Histories with the same future have the same cursor, as watching the clock needs. |
    | format | `network` | A model's `network` key may name its files. |
    | sat | `assumptions` | It is incremental, and has cores and `maxsat`. |
    | sat | `propagators` | Its solver takes PySAT's external propagators. |

    Attributes:
        summary: One line for `riskbound plugins`.
        features: What it can take. A problem that needs more never reaches it.
        priority: Where no bid decides, `auto` takes the available plugin of highest priority. At the default of 0 that
            is usually a built-in.
        settings: Its options by name, which it reads with `Context.setting`.
        extensions: For a format, the endings of its files' names, in lower case and with the dot.
        unavailable: Returns the reason why it cannot run here, or None if it can. `needs_module` makes such a function.
    """

    summary: str
    features: frozenset[str] = frozenset()
    priority: int = 0
    settings: Mapping[str, Setting] = field(default_factory=dict)
    extensions: tuple[str, ...] = ()
    unavailable: Callable[[], str | None] = lambda: None


@dataclass(frozen=True)
class Bid:
    """A plugin's estimate of its effort on a problem.

    Attributes:
        seconds: The likely time. A bid of 0 insists, so that the plugin runs alone and its refusal is final. Bid that
            when the config asks for something that only this plugin honours.
        reason: A few words on why. The winner's go into the result's `reasons`.
        spread: The true time lies between `seconds / spread` and `seconds * spread`.
    """

    seconds: float
    reason: str = ""
    spread: float = 10.0


def _not_offered(*_: object) -> Any:
    raise NotImplementedError("this request was not made by a solve")


@dataclass(frozen=True)
class StageRequest:
    """What a stage or a bounding plugin is given.

    Attributes:
        problem: The problem as the earlier stages left it.
        context: The way to the rest of the solve.
    """

    problem: Problem
    context: Context


@dataclass(frozen=True)
class EngineRequest:
    """What an engine or a review plugin is given.

    Attributes:
        model: The prepared `Model` or, for an engine with the feature `episodic` or `planning`, a model of that kind.
        problem: The model as the stages take it, with `observe` applied. For those other kinds it is empty.
        context: The way to the rest of the solve.
        observe: What decisions see, which is "none", "ordered" or "all".
        best: How many solutions are wanted. Only an engine with the feature `ranking` is asked for more than one.
    """

    model: Any
    problem: Problem
    context: Context
    observe: str = "ordered"
    best: int = 1

    def policy(self, table: ValueTable) -> Policy:
        """Turn a compiler's table into a policy.

        Args:
            table: The value of every history of `problem`.

        Returns:
            The model's policy, for `Result.policy`.
        """
        return Policy(Course(self.model, table, self.observe))


@dataclass(frozen=True)
class PrepareRequest:
    """What an `activities` or `distributions` plugin is given.

    Attributes:
        model: The model as the earlier preparations left it.
        context: The way to the rest of the solve.
        observe: What decisions see, which is "none", "ordered" or "all".
        solve: Gives the engine's result for a prepared model, so that the plugin can compare several.
    """

    model: Model
    context: Context
    observe: str = "ordered"
    solve: Callable[[Model], Result] = _not_offered


@dataclass(frozen=True)
class ReadRequest:
    """What a format is given.

    Attributes:
        path: The file's name as the user gave it.
        data: The file's bytes, unpacked if it was packed.
        context: The way to the rest of the solve.
        read_other: `read_other(path, features)` gives the model in a file that this one names, from the formats that
            have those features.
        parameters: The user's overrides. A format may apply them as it reads. Otherwise they are applied to the model
            that it returns.
    """

    path: str
    data: bytes
    context: Context
    read_other: Callable[[str, Collection[str]], Any] = _not_offered
    parameters: Mapping[str, Any] = field(default_factory=dict, compare=False)

    @cached_property
    def text(self) -> str:
        """The whole file, with Unix line ends. Raises InputError unless it is UTF-8, UTF-16 or UTF-32."""
        return decode(self.data)

    @cached_property
    def head(self) -> str:
        """The start of the file, decoded without fail, for recognising it."""
        return decode(self.data[:65536], lenient=True)

    def beside(self, extension: str) -> str:
        """Find a file with the same stem as this one. Either may be packed.

        Args:
            extension: The other file's ending, with the dot. It is also tried in upper case.

        Returns:
            Its path. If there is no such file, the path that it would have.
        """
        stem = os.path.splitext(without_packing_suffix(self.path))[0]
        spellings = (stored_as(stem + spelling) for spelling in (extension, extension.upper()))
        return next(filter(os.path.exists, spellings), stem + extension)


@dataclass(frozen=True)
class Event:
    """Something that happened in a solve, as an observer is told of it.

    - "progress" names its activity in `message`. `data` has `done` and `total`, either of which may be None.
    - "warning" has its text in `message`.
    - "bounds" has `low` and `high` for the success probability in `data`. Where they are known, it also has
      `cost_bounds` and `utility_bounds`.
    - "incumbent" is the best answer so far, and `data` has fields of a `Result`.

    Attributes:
        kind: One of the above. An observer must ignore the kinds that it does not know.
        message: The text, or empty for a kind that has none.
        data: The figures, by name.
    """

    kind: Literal["progress", "warning", "bounds", "incumbent", "frame"]  # no observer is told of a frame
    message: str = ""
    data: Mapping[str, Any] = field(default_factory=dict)


class Specifications:
    """The hooks that a plugin may implement, each as a function that is marked with `hookimpl`.

    A hook is called on the one chosen plugin, unless it says otherwise. An engine or a stage declines a problem by
    raising `UnsupportedError`.
    """

    @_hookspec(firstresult=True)
    def riskbound_prepare(self, request: PrepareRequest) -> Prepared | None:
        """Rewrite a model before any engine sees it. The plugin's kind is `activities` or `distributions`.

        Args:
            request: Has a model with the feature that the kind names.

        Returns:
            A model without that feature. Whatever is added goes last in each of its lists.
        """

    @_hookspec(firstresult=True)
    def riskbound_conditional(self, request: StageRequest) -> Problem | None:
        """Remove conditional variables.

        Args:
            request: Has a problem in which slots may be inactive.

        Returns:
            The problem with every slot always active. The inactive value has the index after the domain.
        """

    @_hookspec(firstresult=True)
    def riskbound_temporal(self, request: StageRequest) -> Problem | None:
        """Replace temporal constraints by rules.

        Args:
            request: Has a problem with links.

        Returns:
            The problem with no links, and with added rules that hold exactly where the links had a schedule.
        """

    @_hookspec(firstresult=True)
    def riskbound_probabilistic(self, request: StageRequest) -> Problem | None:
        """Encode the probabilities for the compiler.

        Args:
            request: Has the problem as the temporal stage left it.

        Returns:
            A problem whose weights multiply to the same probability for every outcome.
        """

    @_hookspec(firstresult=True)
    def riskbound_compilation(self, request: StageRequest) -> ValueTable | None:
        """Find the best policy.

        Args:
            request: Has the problem as the other stages left it.

        Returns:
            The value of every history over the slots that are not auxiliary.
        """

    @_hookspec(firstresult=True)
    def riskbound_bounding(self, request: StageRequest) -> Iterator[None] | None:
        """Offer ever better policies, or state ever closer bounds, while a compilation runs.

        It runs in a process of its own. The work belongs in the iterator, since the hook may be called only to see
        whether there is one.

        Args:
            request: Has the problem as the temporal stage left it.

        Returns:
            An iterator that does a round of work at each step and reports through the context, or None to stand aside.
        """

    @_hookspec(firstresult=True)
    def riskbound_engine(self, request: EngineRequest) -> Result | None:
        """Solve a model.

        Args:
            request: Has the model, and its problem before any stage.

        Returns:
            The answer. Its assignment, cost, schedule, trajectory or controller is checked against the model before it
            is shown. If it has no policy, one is compiled when the user asks for it.
        """

    @_hookspec(firstresult=True)
    def riskbound_solutions(self, request: EngineRequest) -> Iterator[Solution] | None:
        """List solutions. An engine with the feature `ranking` must have this hook.

        Args:
            request: Has a model without chance.

        Returns:
            An iterator of every solution, cheapest first, which finds each when it is asked for.
        """

    @_hookspec(firstresult=True)
    def riskbound_bid(self, request: EngineRequest | StageRequest) -> Bid | None:
        """Estimate the effort of an engine or a stage, so that `auto` can choose. This hook is optional.

        It is called on each plugin that fits, available or not, so it must be quick and import nothing heavy.

        Args:
            request: The one that the plugin's main hook would get.

        Returns:
            The estimate, or None to stand aside.
        """

    @_hookspec(firstresult=True)
    def riskbound_review(self, request: EngineRequest, result: Result) -> Mapping[str, Any] | None:
        """Add facts to the answer to a decision model that needed no preparation. Every `review` plugin is called.

        Args:
            request: The one that the engine got.
            result: The engine's answer.

        Returns:
            The facts, or None. A key that names a field of `Result` sets it, and any other goes under `details`.
        """

    @_hookspec(firstresult=True)
    def riskbound_recognise(self, request: ReadRequest) -> bool | None:
        """Say whether a file looks like this format. It must never raise.

        A file goes to a format that claims both its extension and its content, else its content, else its extension.

        Args:
            request: Has the start of the file as `head`.

        Returns:
            True to claim the content.
        """

    @_hookspec(firstresult=True)
    def riskbound_read(self, request: ReadRequest) -> Any:
        """Read a file. It may be one that the format did not recognise, but whose extension it claims.

        Args:
            request: Has the whole file as `text` and as `data`.

        Returns:
            A `Model`, an `EpisodicModel` or a `PlanningModel`.

        Raises:
            InputError: The file is bad. Give the `line`; the caller adds the file's name.
        """

    @_hookspec
    def riskbound_observe(self, event: Event) -> None:
        """Hear of an event. Every `observer` plugin is called, in the process and thread that asked for the solve.

        Args:
            event: What happened. Ignore a kind that you do not know.
        """
