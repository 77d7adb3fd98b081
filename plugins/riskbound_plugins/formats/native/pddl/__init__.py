"""Takes activities' needs and effects, the initial state and the goal from PDDL 2.1 files."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from riskbound import InputError
from riskbound.plugin import Fields, brief, inside
from riskbound_plugins.formats.native.pddl.definitions import Definition
from riskbound_plugins.formats.native.pddl.syntax import Form, parse
from riskbound_plugins.formats.native.pddl.task import GroundAction, Task, call_words, negation

Warn = Callable[[str], None]


def with_pddl(document: Mapping[str, Any], domain_path: str, problem_path: str, warn: Warn) -> dict[str, Any]:
    """The document with each activity such as "(pump bike)" written out, and with the problem's facts and goal."""
    domain = Definition(domain_path, "domain")
    problem = Definition(problem_path, "problem")
    task = Task(domain, problem)
    if metric := problem.section(":metric"):
        warn(f"the :metric at {problem_path}:{metric.line} is not optimised; only the model's `costs` are")
    written = {key: item for key, item in document.items() if key != "pddl"}
    written |= {"temporal": [], "initial_state": list(task.initial), "goal": list(task.goal)}
    for index, entry in enumerate(_entries(document, "temporal")):
        with inside("temporal", index):
            written["temporal"].append(_link(Fields.mapping(entry), task, _about(f"temporal[{index}]", warn)))
    for index, entry in enumerate(_entries(document, "initial_state")):
        with inside("initial_state", index):
            written["initial_state"].append(_own_initial_fact(entry, task))
    for index, entry in enumerate(_entries(document, "goal")):
        with inside("goal", index):
            written["goal"].append(_own_literal(entry, task))
    return written


def _entries(document: Mapping[str, Any], key: str) -> Sequence[Any]:
    return () if document.get(key) is None else Fields.sequence(document[key], key)


def _about(place: str, warn: Warn) -> Warn:
    return lambda message: warn(f"{place}: {message}")


def _link(entry: Mapping[str, Any], task: Task, warn: Warn) -> Mapping[str, Any]:
    """A temporal constraint, with what the domain says about its activity."""
    activity = entry.get("activity")
    if isinstance(activity, str) and activity.lstrip().startswith("("):
        with inside("activity"):
            action = task.ground(activity)
        written = {"name": activity, "needs": action.needs, "effects": action.effects}
        return {**entry, **_bounds(entry, action, warn), "activity": written}
    name = activity.get("name") if isinstance(activity, Mapping) else activity
    if isinstance(name, str) and call_words(name)[0] in task.domain.actions:
        call = Form(call_words(name))
        warn(f"the activity {brief(name)} takes nothing from the domain's action; for that, write `activity: {call}`")
    if isinstance(activity, Mapping):
        with inside("activity"):
            return {**entry, "activity": _own_activity(activity, task)}
    return entry


def _bounds(entry: Mapping[str, Any], action: GroundAction, warn: Warn) -> dict[str, Fraction | None]:
    """The entry's `min` and `max`, from its own and from the domain's duration."""
    own_low = Fields.bound(entry.get("min"), "-inf", "min")
    own_high = Fields.bound(entry.get("max"), "inf", "max")
    if entry.get("distribution") is not None:  # any further bound would cut the distribution
        return {"min": own_low, "max": own_high}
    low = action.shortest if entry.get("min") is None else own_low
    high = action.longest if entry.get("max") is None else own_high
    if entry.get("contingent") is True:  # the world keeps to what the entry says, whatever the domain planned
        return {"min": low, "max": high}
    # The agent must keep to both.
    shared_low = action.shortest if low is None else max(low, action.shortest)
    shared_high = min((bound for bound in (high, action.longest) if bound is not None), default=None)
    own = _span(low, high)
    planned = f"the domain's duration for {entry['activity']}, {_span(action.shortest, action.longest)}"
    advice = "if the world picks the duration, add `contingent: true`"
    if shared_high is not None and shared_low > shared_high:
        if own_low is None and own_high is None:  # the domain alone rules the action out
            return {"min": low, "max": high}
        raise InputError(f"the bounds {_span(own_low, own_high)} do not meet {planned}; {advice}")
    if (shared_low, shared_high) != (low, high):
        warn(f"the bounds {own} are cut to {_span(shared_low, shared_high)} by {planned}; {advice}")
    return {"min": shared_low, "max": shared_high}


def _span(low: Fraction | None, high: Fraction | None) -> str:
    first = "-inf" if low is None else Fields.written(low)
    last = "inf" if high is None else Fields.written(high)
    return f"[{first}, {last}]"


def _own_activity(activity: Mapping[str, Any], task: Task) -> dict[str, Any]:
    written = dict(activity)
    for key in activity.keys() & {"needs", "effects"}:
        written[key] = {}
        for time, literals in Fields.mapping(activity[key], key).items():
            with inside(key, time):
                written[key][time] = [_own_literal(literal, task) for literal in Fields.sequence(literals)]
    return written


def _own_initial_fact(entry: object, task: Task) -> object:
    """An entry of `initial_state` adds a true fact, so it cannot take back one of the problem's."""
    given = entry if isinstance(entry, Mapping) else {"fact": entry}
    fact = _own_literal(given.get("fact"), task)
    if not isinstance(fact, str):
        return entry
    is_denied = fact.startswith("not ")
    atom = negation(fact) if is_denied else fact
    if atom in task.initial and (is_denied or given.get("when") is not None):
        raise InputError(f"the problem's :init makes {atom} true in every case; take it out of :init")
    return {**given, "fact": fact}


def _own_literal(item: object, task: Task) -> object:
    """A literal of the model file, respelt as the PDDL files' are if it is about one of their predicates.

    PDDL ignores case and spacing. The model does not, and would take "(At Home)" for a fact that nothing changes.
    """
    if not isinstance(item, str):
        return item
    try:
        items = parse(item)
    except InputError:
        return item  # a name of the user's own
    if len(items) == 2 and items.head == "not":
        form = items
    elif len(items) == 1:
        form = items[0]
    else:
        return item
    atom = form[1] if isinstance(form, Form) and form.head == "not" and len(form) == 2 else form
    if not isinstance(atom, Form) or atom.head not in task.arities:
        return item
    try:
        return task.literal(form, {})
    except InputError as error:
        raise InputError(error.cause) from None  # its line is not one of the model file
