"""The parts of a report, as HTML."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from html import escape

from riskbound.answers.policy.policy import Policy
from riskbound.answers.result import Result
from riskbound.views import charts
from riskbound.views.summary import facts, headline, number, probability

Section = tuple[str, str]
_MOST_ROWS = 400


def table(rows: Iterable[Sequence[object]], header: Sequence[str] = ()) -> str:
    head = "".join(f"<th>{escape(title)}</th>" for title in header)
    body = ("".join(f"<td><div>{escape(str(cell))}</div></td>" for cell in row) for row in rows)
    return f"<table>{''.join(f'<tr>{row}</tr>' for row in filter(None, (head, *body)))}</table>"


def overview(result: Result) -> str:
    parts = [f"<p><strong>{escape(headline(result))}</strong></p>"]
    if result.success_probability is not None:
        parts.append(charts.gauge(result.success_probability, result.risk_bound))
    parts += [f'<p class="warning">Warning: {escape(warning)}</p>' for warning in result.warnings]
    return "".join([*parts, table(facts(result))])


def answer_sections(result: Result) -> Iterator[Section]:
    """Those that need nothing but the result."""
    if result.clashing:
        yield "What clashes", table(result.clashing.items())
    if curve := result.details.get("curve"):
        points = [(1 - point["success_probability"], point["expected_cost"]) for point in curve]
        chosen = (
            None
            if result.expected_cost is None
            else (1 - (result.success_probability or 0), float(result.expected_cost))
        )
        name = "corners of the curve" if result.details["curve_epsilon"] else "cheapest policy"
        yield "Risk against cost", charts.steps({name: points}, "risk", "expected cost", chosen)
    if result.trajectory:
        yield "State trajectory", _scrolling(_trajectory(result), "state trajectory")
    if result.windows and result.schedule:
        horizon = max(result.schedule.values())
        spans = (
            (e, low, max(low, horizon) if high is None else high, high) for e, (low, high) in result.windows.items()
        )
        bars = [
            (event, [(float(low), float(end), "window" if high is not None else "no latest time")])
            for event, low, end, high in spans
        ]
        yield "Event windows", _scrolling(bars, "event windows")
    if controller := result.controller:
        picture = charts.automaton(
            controller.memory, Counter((key[0], rule[1]) for key, rule in controller.rules.items())
        )
        rules = [(*key, *rule) for key, rule in controller.rules.items()]
        yield "Controller", picture + table(rules, ("memory", "observation", "action", "next memory"))


def _trajectory(result: Result) -> list[tuple[str, list[charts.Bar]]]:
    rows: dict[str, list[charts.Bar]] = {}
    for piece in result.trajectory or ():
        for name, value in piece["values"].items():
            bars = rows.setdefault(name, [])
            start = bars.pop()[0] if bars and bars[-1][2] == str(value) else float(piece["start"])
            bars.append((start, float(piece["end"]), str(value)))
    return list(rows.items())


def _scrolling(rows: Sequence[tuple[str, Sequence[charts.Bar]]], title: str) -> str:
    note = f"<p>The first {_MOST_ROWS} of {len(rows)} rows.</p>" if len(rows) > _MOST_ROWS else ""
    return f'{note}<div class="scroll">{charts.timeline(rows[:_MOST_ROWS], title)}</div>'


def policy_sections(policy: Policy) -> Iterator[Section]:
    from riskbound.analysis.failures import likeliest_failures

    rows = [
        (
            probability(each.probability),
            _values(each.history.items()),
            "\n".join(f"{k}: {v}" for k, v in each.causes.items()),
        )
        for each in likeliest_failures(policy)
    ]
    yield (
        "Likeliest failures",
        table(rows, ("probability", "after", "what breaks")) if rows else "<p>Nothing can fail.</p>",
    )
    if policy.model.temporal and policy.success_probability:
        yield from _timeline(policy)


def _values(pairs: Iterable[tuple[str, object]]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in pairs) or "the start"


def _timeline(policy: Policy) -> Iterator[Section]:
    """The schedule of one likely successful history, with uncertain durations taken as short as fits."""
    from riskbound.execution.history import History
    from riskbound.execution.script import script_of
    from riskbound.problem.timing.schedules import earliest_times

    script = script_of(policy)
    assignment = History(script).likeliest_success()
    numbers = sorted(script.active(assignment))
    ticks = earliest_times(script.links[k] for k in numbers)
    if isinstance(ticks, list):
        return
    rows = []
    for entry in (script.temporal[k] for k in numbers if k < len(script.temporal)):
        start, end = sorted(float(script.time(ticks[event])) for event in (entry.start, entry.end))
        if start < end:
            text = entry.activity.name if entry.activity else entry.when or ""
            rows.append((f"{entry.start} → {entry.end}", [(start, end, text)]))
    caption = f"The earliest schedule, ending at {number(script.time(max(ticks.values(), default=0)))}, after "
    story = table([[caption + _values(script.course.own_values(assignment).items())]])
    yield "Timeline", story + _scrolling(sorted(rows, key=lambda row: row[1][0][:2]), "timeline")
