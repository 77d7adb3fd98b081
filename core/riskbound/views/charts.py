"""Small SVG charts. Every piece of a user's text is escaped here."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from html import escape

from riskbound.base.tolerance import acceptable

COLOURS = ("#1f6fb2", "#d9700f", "#2e8b57", "#b23a48", "#7a5195", "#7b6848", "#c2519c", "#50606e")
_BLUE, _ORANGE, _GREEN, _RED = COLOURS[:4]
_PALE = "#e2e5e9"
_WIDTH = 760
_LEFT, _RIGHT = 190, 730  # of a timeline's bars
_MEMORY_ROW = 130  # the height at which an automaton's circles stand
Point = tuple[float, float]
Bar = tuple[float, float, str]  # its start, its end and its text


def _svg(height: float, title: str, parts: Iterable[str]) -> str:
    frame = f'xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {height:.0f}" width="{_WIDTH}" role="img"'
    style = 'font-family="sans-serif" font-size="12" style="max-width:100%;height:auto;background:#fff"'
    return f'<svg {frame} {style} aria-label="{escape(title)}">{"".join(parts)}</svg>'


def _text(x: float, y: float, text: object, anchor: str = "start", colour: str = "#222", most: int = 60) -> str:
    words = "".join(letter if letter.isprintable() else " " for letter in str(text))
    if len(words) > most:
        words = words[: most - 1] + "…" if most > 0 else ""
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" fill="{colour}">{escape(words)}</text>'


def _box(x: float, y: float, width: float, height: float, colour: str, title: str = "") -> str:
    size = f'x="{x:.1f}" y="{y:.1f}" width="{max(width, 2):.1f}" height="{height}" fill="{colour}"'
    return f'<rect {size} rx="2"><title>{escape(title)}</title></rect>'


def _rule(x1: float, y1: float, x2: float, y2: float, colour: str = _PALE) -> str:
    return f'<line x1="{x1:.1f}" y1="{y1:.1f}" x2="{x2:.1f}" y2="{y2:.1f}" stroke="{colour}"/>'


def _scale(values: Sequence[float], start: float, end: float) -> tuple[Callable[[float], float], list[float]]:
    """A map from the values' range to pixels, and round numbers within it."""
    low = min(values, default=0.0)
    high = max(values, default=1.0)
    if high - low <= 1e-9 * abs(high) + 1e-300:  # a single point is given some room
        high = low + max(1.0, abs(low))
    span = high - low
    power = 10 ** math.floor(math.log10(span / 4))
    step = next(power * factor for factor in (1, 2, 5, 10) if span / (power * factor) <= 8)
    ticks = [count * step for count in range(math.ceil(low / step), math.floor(high / step) + 1)]

    def pixel(value: float) -> float:
        return start + (value - low) / span * (end - start)

    return pixel, ticks


def _colour(number: int) -> str:
    return COLOURS[number % len(COLOURS)]


def gauge(success: float, risk_bound: float | None) -> str:
    """A bar from 0 to 1, green if the probability is acceptable and else red, with a mark at what is needed."""
    parts = [
        _box(10, 24, 740, 22, _PALE),
        _box(10, 24, 740 * success, 22, _GREEN if acceptable(success, risk_bound) else _RED),
        _text(10, 62, "0"),
        _text(750, 62, "1", "end"),
    ]
    if risk_bound is not None:
        needed = 1 - risk_bound
        x = 10 + 740 * needed
        parts.append(_rule(x, 18, x, 52, "#000"))
        parts.append(_text(x, 13, f"needed: {needed:.6g}", "end" if x > _WIDTH / 2 else "start"))
    return _svg(68, f"success probability {success:.6g}", parts)


def timeline(rows: Sequence[tuple[str, Sequence[Bar]]], title: str) -> str:
    """Labelled rows of bars over one axis of time. Bars with the same text have the same colour."""
    times = []
    for _, bars in rows:
        for start, end, _ in bars:
            times += [start, end]
    x, ticks = _scale(times, _LEFT, _RIGHT)
    height = 20 * len(rows) + 24
    parts = []
    for tick in ticks:
        parts.append(_rule(x(tick), 18, x(tick), height))
        parts.append(_text(x(tick), 12, f"{tick:g}", "middle"))
    colours: dict[str, str] = {}
    for number, (label, bars) in enumerate(rows):
        top = 22 + 20 * number
        parts.append(_text(_LEFT - 8, top + 12, label, "end", most=28))
        for start, end, text in bars:
            colour = colours.setdefault(text, _colour(len(colours)))
            width = x(end) - x(start)
            letters_that_fit = int((width - 6) / 7)
            parts.append(_box(x(start), top, width - 1, 16, colour, f"{label} {text}: {start:g} to {end:g}"))
            parts.append(_text(x(start) + 4, top + 12, text, colour="#fff", most=letters_that_fit))
    return _svg(height, title, parts)


def steps(series: Mapping[str, Sequence[Point]], across: str, up: str, marked: Point | None = None) -> str:
    """Staircases through points sorted from left to right. `across` and `up` name the axes."""
    left, right, top, bottom = 70, 590, 30, 270
    points = [point for each in series.values() for point in each]
    x, across_ticks = _scale([point[0] for point in points], left, right)
    y, up_ticks = _scale([point[1] for point in points], bottom, top)
    parts = [_text(330, 310, across, "middle"), _text(10, 14, up)]
    for tick in across_ticks:
        parts.append(_rule(x(tick), top, x(tick), bottom))
        parts.append(_text(x(tick), bottom + 18, f"{tick:.6g}", "middle"))
    for tick in up_ticks:
        parts.append(_rule(left, y(tick), right, y(tick)))
        parts.append(_text(left - 8, y(tick) + 4, f"{tick:.6g}", "end"))
    for number, (name, each) in enumerate(series.items()):
        pixels = [(x(point[0]), y(point[1])) for point in each]
        parts.append(_staircase(pixels, _colour(number)))
        parts.append(_legend(number, name, _colour(number)))
    if marked:
        parts.append(f'<circle cx="{x(marked[0]):.1f}" cy="{y(marked[1]):.1f}" r="5" fill="{_ORANGE}"/>')
        parts.append(_legend(len(series), "● this policy", _ORANGE))
    return _svg(320, f"{up} against {across}", parts)


def _staircase(pixels: Sequence[Point], colour: str) -> str:
    start = [f"M{x:.1f} {y:.1f}" for x, y in pixels[:1]]
    stairs = [f"H{x:.1f}V{y:.1f}" for x, y in pixels[1:]]
    return f'<path d="{"".join(start + stairs)}" fill="none" stroke="{colour}" stroke-width="2"/>'


def _legend(row: int, name: str, colour: str) -> str:
    return _text(606, 40 + 18 * row, name, colour=colour, most=22)


def solved_against_time(seconds: Mapping[str, Sequence[float]]) -> str:
    """For each config, how many of its runs took no longer than each time."""
    series = {}
    for name, times in seconds.items():
        series[name] = [(time, count) for count, time in enumerate([0, *sorted(times)])]
    return steps(series, "seconds", "runs answered")


def automaton(memory: int, arcs: Mapping[tuple[int, int], int]) -> str:
    """Memories in a row. `arcs` counts the rules that lead from one to another."""
    marker = '<marker id="tip" viewBox="0 0 8 8" refX="7" refY="4" markerWidth="7" markerHeight="7" orient="auto">'
    parts = [f'<defs>{marker}<path d="M0 0L8 4L0 8z" fill="#50606e"/></marker></defs>']
    xs = [_WIDTH * (number + 0.5) / memory for number in range(memory)]
    for (source, target), count in arcs.items():
        label = f"{count} rules" if count > 1 else f"{count} rule"
        parts.append(_arrow(xs[source], xs[target], target - source, label))
    for number, x in enumerate(xs):
        parts.append(f'<circle cx="{x:.0f}" cy="{_MEMORY_ROW}" r="22" fill="{_BLUE}"/>')
        parts.append(_text(x, _MEMORY_ROW + 4, number, "middle", "#fff"))
    return _svg(260, "the controller's memories", parts)


def _arrow(source: float, target: float, hops: int, label: str) -> str:
    """A labelled curve to the memory that is `hops` further right. Only one that leads left runs below the row."""
    side = -1 if hops >= 0 else 1
    inset = 12 if hops > 0 else -12  # of each end from its circle's centre
    if hops == 0:
        reach = 70
        pull = -45  # of each control point, here outwards to open the loop
    else:
        reach = min(30 + 35 * abs(hops), 125)
        pull = 4 * inset
    near = _MEMORY_ROW + 20 * side
    far = near + reach * side
    start = f"{source + inset:.0f} {near}"
    controls = f"{source + pull:.0f} {far} {target - pull:.0f} {far}"
    end = f"{target - inset:.0f} {near}"
    style = 'fill="none" stroke="#50606e" stroke-width="1.5" marker-end="url(#tip)"'
    label_height = near + side * (0.75 * reach + 10) + 4
    return f'<path d="M{start}C{controls} {end}" {style}/>' + _text(
        (source + target) / 2, label_height, label, "middle"
    )
