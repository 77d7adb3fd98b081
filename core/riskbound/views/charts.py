"""Small SVG charts. Every piece of a user's text is escaped here."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from html import escape

from riskbound.base.tolerance import acceptable

COLOURS = ("#1f6fb2", "#d9700f", "#2e8b57", "#b23a48", "#7a5195", "#7b6848", "#c2519c", "#50606e")
_WIDTH, _LEFT, _RIGHT = 760, 190, 730
Point = tuple[float, float]
Bar = tuple[float, float, str]


def _svg(height: float, title: str, parts: Iterable[str]) -> str:
    frame = f'xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {height:.0f}" width="{_WIDTH}" role="img"'
    style = 'font-family="sans-serif" font-size="12" style="max-width:100%;height:auto;background:#fff"'
    return f'<svg {frame} {style} aria-label="{escape(title)}">{"".join(parts)}</svg>'


def _text(x: float, y: float, text: object, anchor: str = "start", colour: str = "#222", most: int = 60) -> str:
    words = "".join(letter if letter.isprintable() else " " for letter in str(text))
    shown = words if len(words) <= most else words[: max(most - 1, 0)] + "…" * (most > 0)
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" fill="{colour}">{escape(shown)}</text>'


def _box(x: float, y: float, width: float, height: float, colour: str, title: str = "") -> str:
    size = f'x="{x:.1f}" y="{y:.1f}" width="{max(width, 2):.1f}" height="{height}" fill="{colour}"'
    return f'<rect {size} rx="2"><title>{escape(title)}</title></rect>'


def _rule(x1: float, y1: float, x2: float, y2: float, colour: str = "#e2e5e9") -> str:
    return f'<line x1="{x1:.1f}" y1="{y1:.1f}" x2="{x2:.1f}" y2="{y2:.1f}" stroke="{colour}"/>'


def _scale(values: Iterable[float], start: float, end: float) -> tuple[Callable[[float], float], list[float]]:
    """A map from the values' range to pixels, and round numbers within it."""
    low, high = min(values := list(values), default=0.0), max(values, default=1.0)
    high = high if high - low > 1e-9 * abs(high) + 1e-300 else low + max(1.0, abs(low))
    power = 10 ** math.floor(math.log10((high - low) / 4))
    step = next(power * k for k in (1, 2, 5, 10) if (high - low) / (power * k) <= 8)
    ticks = [k * step for k in range(math.ceil(low / step), math.floor(high / step) + 1)]
    return lambda value: start + (value - low) / (high - low) * (end - start), ticks


def gauge(success: float, risk_bound: float | None) -> str:
    within = acceptable(success, risk_bound)
    parts = [_box(10, 24, 740, 22, "#e2e5e9"), _box(10, 24, 740 * success, 22, COLOURS[2 if within else 3])]
    parts += [_text(10, 62, "0"), _text(750, 62, "1", "end")]
    if risk_bound is not None:
        x = 10 + 740 * (1 - risk_bound)
        parts += [
            _rule(x, 18, x, 52, "#000"),
            _text(x, 13, f"needed: {1 - risk_bound:.6g}", "end" if x > 380 else "start"),
        ]
    return _svg(68, f"success probability {success:.6g}", parts)


def timeline(rows: Sequence[tuple[str, Sequence[Bar]]], title: str) -> str:
    x, ticks = _scale((time for _, bars in rows for bar in bars for time in bar[:2]), _LEFT, _RIGHT)
    height = 20 * len(rows) + 24
    parts = [
        part
        for tick in ticks
        for part in (_rule(x(tick), 18, x(tick), height), _text(x(tick), 12, f"{tick:g}", "middle"))
    ]
    colours: dict[str, str] = {}
    for number, (label, bars) in enumerate(rows):
        top = 22 + 20 * number
        parts.append(_text(_LEFT - 8, top + 12, label, "end", most=28))
        for start, end, text in bars:
            colour, width = colours.setdefault(text, COLOURS[len(colours) % len(COLOURS)]), x(end) - x(start)
            parts.append(_box(x(start), top, width - 1, 16, colour, f"{label} {text}: {start:g} to {end:g}"))
            parts.append(_text(x(start) + 4, top + 12, text, colour="#fff", most=int((width - 6) / 7)))
    return _svg(height, title, parts)


def steps(series: Mapping[str, Sequence[Point]], across: str, up: str, marked: Point | None = None) -> str:
    """Staircases through points sorted from left to right."""
    points = [point for each in series.values() for point in each]
    (x, across_ticks), (y, up_ticks) = _scale((p[0] for p in points), 70, 590), _scale((p[1] for p in points), 270, 30)
    parts = [_text(330, 310, across, "middle"), _text(10, 14, up)]
    parts += [
        part for t in across_ticks for part in (_rule(x(t), 30, x(t), 270), _text(x(t), 288, f"{t:.6g}", "middle"))
    ]
    parts += [part for t in up_ticks for part in (_rule(70, y(t), 590, y(t)), _text(62, y(t) + 4, f"{t:.6g}", "end"))]
    for number, (name, each) in enumerate(series.items()):
        colour = COLOURS[number % len(COLOURS)]
        path = "".join(f"H{x(a):.1f}V{y(b):.1f}" if k else f"M{x(a):.1f} {y(b):.1f}" for k, (a, b) in enumerate(each))
        parts += [
            f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="2"/>',
            _text(606, 40 + 18 * number, name, colour=colour, most=22),
        ]
    if marked:
        parts.append(f'<circle cx="{x(marked[0]):.1f}" cy="{y(marked[1]):.1f}" r="5" fill="{COLOURS[1]}"/>')
        parts.append(_text(606, 40 + 18 * len(series), "● this policy", colour=COLOURS[1]))
    return _svg(320, f"{up} against {across}", parts)


def solved_against_time(seconds: Mapping[str, Sequence[float]]) -> str:
    series = {
        name: [(time, count) for count, time in enumerate([0, *sorted(times)])] for name, times in seconds.items()
    }
    return steps(series, "seconds", "runs answered")


def automaton(memory: int, arcs: Mapping[tuple[int, int], int]) -> str:
    """Memories in a row. `arcs` counts the rules that lead from one to another."""
    marker = '<marker id="tip" viewBox="0 0 8 8" refX="7" refY="4" markerWidth="7" markerHeight="7" orient="auto">'
    parts = [f'<defs>{marker}<path d="M0 0L8 4L0 8z" fill="#50606e"/></marker></defs>']
    xs = [_WIDTH * (k + 0.5) / memory for k in range(memory)]
    for (a, b), count in arcs.items():
        side, reach = -1 if a <= b else 1, 70 if a == b else min(30 + 35 * abs(a - b), 125)
        near, far, gap = 130 + 20 * side, 130 + (20 + reach) * side, 12 * (1 if a < b else -1)
        ends = (xs[a] + gap, xs[a] + (-45 if a == b else 4 * gap), xs[b] + (45 if a == b else -4 * gap), xs[b] - gap)
        curve = f"M{ends[0]:.0f} {near}C{ends[1]:.0f} {far} {ends[2]:.0f} {far} {ends[3]:.0f} {near}"
        parts.append(f'<path d="{curve}" fill="none" stroke="#50606e" stroke-width="1.5" marker-end="url(#tip)"/>')
        parts.append(
            _text(
                (xs[a] + xs[b]) / 2, near + side * (0.75 * reach + 10) + 4, f"{count} rule{'s' * (count > 1)}", "middle"
            )
        )
    for number, x in enumerate(xs):
        parts += [
            f'<circle cx="{x:.0f}" cy="130" r="22" fill="{COLOURS[0]}"/>',
            _text(x, 134, number, "middle", "#fff"),
        ]
    return _svg(260, "the controller's memories", parts)
