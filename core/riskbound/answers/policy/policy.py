"""A compiled policy."""

from collections.abc import Mapping
from typing import Any

from riskbound.answers.policy.course import Course
from riskbound.answers.policy.files import read_policy, write_policy
from riskbound.answers.policy.state import State
from riskbound.base.disk import FilePath
from riskbound.base.errors import HistoryError, InputError, brief, suggestion
from riskbound.base.upstairs import views
from riskbound.model.language.domains import Value
from riskbound.model.model import Model


class Policy:
    """What to do after every history, and how likely success then is.

    A history is the values that the variables have taken so far. Get a policy from `Result.policy` or `Policy.load`. It
    is immutable.

    Examples:
        >>> sky = rb.chance("sky", {"clear": 0.75, "grey": 0.25})
        >>> coat = rb.decision("coat", ["no", "yes"])
        >>> model = rb.Model([sky, coat], [(sky == "grey").iff(coat == "yes")])
        >>> rb.solve(model).policy.save("coat.policy")
        >>> policy = rb.Policy.load("coat.policy")
        >>> policy.after({"sky": "grey"}).best
        'yes'
        >>> print(policy.rules())
        if sky is grey: coat = yes; otherwise no
    """

    def __init__(self, course: Course) -> None:
        self._course = course

    @property
    def model(self) -> Model:
        """The model that it was compiled from."""
        return self._course.model

    @property
    def order(self) -> tuple[str, ...]:
        """The variables in the order in which they get their values, hidden ones included."""
        return tuple(name for name in self._course.problem.sizes if name in self._course.own)

    @property
    def success_probability(self) -> float:
        """The probability of success if the policy is followed from the start."""
        if self.real_time and any(link.distribution for link in self.model.temporal):
            return self.real_time[0]
        return self.start().success_probability

    @property
    def real_time(self) -> tuple[float, float] | None:
        """The probability of success that the `Executive` is proven to reach, and the one that no executive exceeds.

        It is None without temporal constraints, and for a policy that the first release saved.
        """
        return self._course.timing.real_time if self._course.timing else None

    @property
    def expected_cost(self) -> float | None:
        """The expected cost of following it, failing outcomes included. None for a model without costs."""
        return self.start().expected_cost

    @property
    def proven_best(self) -> bool:
        """False for the policy of a solve that was stopped. Its figures are then what it is proven to reach.

        With distributions it is True for any finished solve, and the result's bounds say how much better is possible.
        """
        return self._course.is_proven

    def start(self) -> State:
        """Return the `State` before anything has happened."""
        needed = 1 - (self._course.problem.risk_bound or 0)
        return State(self._course, self._course.table.root, (), needed)

    def after(self, history: Mapping[str, Value | None]) -> State:
        """Find where the policy stands after a history.

        Args:
            history: The values so far by name, decisions included. They must be a beginning of `order`, without the
                hidden and the inactive variables. A decision need not be the one that the policy would have made.

        Returns:
            The state, whose `best` is the choice to make if a decision comes next.

        Raises:
            HistoryError: A variable is unknown, derived, hidden, inactive or skipped, or cannot take its value.
        """
        waiting = {getattr(key, "name", key): value for key, value in history.items()}  # a Variable serves as its name
        for name in waiting:
            if name in self._course.own.derived:
                raise HistoryError(f"{name} is derived, so it is no part of a history")
            if name not in self._course.own:
                raise HistoryError(f"unknown variable {brief(name)}{suggestion(name, self.order)}")
            if name not in self._course.names:
                raise HistoryError(f"{name} is hidden, so it is no part of a history; ask for a posterior instead")
        state = self.start()
        while waiting and state.next is not None:
            if state.next in waiting:
                state = state.after(waiting.pop(state.next))
            elif None in (state.outcomes or ()):  # it may turn out inactive, and the history says that it did
                state = state.after(None)
            else:
                break
        if waiting:
            first = min(waiting, key=self.order.index)
            if state.next is None or self.order.index(first) < self.order.index(state.next):
                raise HistoryError(f"{first} is inactive after this history, so it takes no value")
            raise HistoryError(f"{state.next} comes before {first} in the order, so it needs a value too")
        return state

    def rules(self) -> Any:
        """Write the policy as rules that read only what each choice depends on.

        Returns:
            A `Rulebook`. Following its rules achieves the policy's success probability and cost.
        """
        return views().rulebook(self)

    def save(self, path: FilePath) -> None:
        """Write the policy and its model to one file. A save that is cut short leaves the old file as it was.

        Args:
            path: Where to write. The usual extension is `.policy`.

        Raises:
            InputError: The file cannot be written.
        """
        write_policy(self._course, path)

    @classmethod
    def load(cls, path: FilePath) -> "Policy":
        """Read a saved policy, without importing any solver.

        Args:
            path: A file that `save` or `riskbound solve -o` wrote.

        Returns:
            The policy, with its model.

        Raises:
            InputError: The file cannot be read, is no policy, is damaged, or has a later format than this release
                reads.
        """
        return cls(read_policy(path))

    def to_dot(self, *, all_options: bool = False, most_nodes: int = 500) -> str:
        """Draw the policy with Graphviz.

        Args:
            all_options: Whether to draw the options that the policy does not choose too.
            most_nodes: About how many nodes to draw. The unlikely parts are cut first.

        Returns:
            A graph in the DOT language.
        """
        return str(views().policy_dot(self, all_options, most_nodes))

    def to_networkx(self, *, all_options: bool = False, most_nodes: int | None = None) -> Any:
        """Make a networkx graph of the policy. Histories with the same future share a node.

        Args:
            all_options: Whether to add the options that the policy does not choose, as edges of probability 0.
            most_nodes: About how many nodes to keep, or None for all. The unlikely parts are cut first.

        Returns:
            A `MultiDiGraph` that starts at node 0. A node has a `variable`, a `success_probability` and a `kind`, which
                is `"decision"`, `"chance"`, `"end"` or `"cut"`. An edge has a `value` and its `probability`.
        """
        return views().policy_graph(self, all_options, most_nodes)

    def __repr__(self) -> str:
        return f"<Policy over {len(self.order)} variables>"


def after_first_decisions(policy: Policy) -> State:
    """The state once the policy has made the decisions that come before any observation."""
    state = policy.start()
    while (best := state.best) is not None:
        state = state.after(best)
    return state


def course_of(policy: Policy) -> Course:
    """What a policy is made of. It is no part of the public interface."""
    try:
        course: Course = vars(policy)["_course"]
    except (KeyError, TypeError):  # every use of a policy starts here, so a caller's slip shows here
        if policy is None:
            raise InputError("expected a Policy, not None; if result.policy is None, see result.status") from None
        remedy = "use result.policy after rb.solve, or rb.Policy.load(path) for a saved one"
        raise InputError(f"expected a Policy, not {type(policy).__name__}; {remedy}") from None
    return course
