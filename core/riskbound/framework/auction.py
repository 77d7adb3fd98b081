"""How `auto` chooses among the plugins that fit a problem.

Each may bid its effort. The lowest bid runs, and the next races it unless the bids are too far apart for that to
help. A plugin that has no hook for bidding keeps the place that its priority gives it: above all others, it runs.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from riskbound.framework.hooks import Bid
from riskbound.framework.registry import Entry

_SECONDS_TO_START_A_RACE = 0.05


class Offer(NamedTuple):
    """A plugin that may run, with its bid if it made one."""

    entry: Entry
    bid: Bid | None = None


class Award(NamedTuple):
    """`runners` race. `reserves` are tried in turn if those decline. `missed` might have run, were they available."""

    runners: list[Offer]
    reserves: list[Offer]
    missed: list[Entry]


def award(fitting: Sequence[Entry], bid_of: Callable[[Entry], Bid | None]) -> Award:
    """Who runs and who stands by. `fitting` comes in the order of priority, and some of them are available."""
    preferred = next(entry for entry in fitting if not entry.unavailable)
    passed_over = list(fitting[: fitting.index(preferred)])
    by_priority = Award([Offer(preferred)], [], passed_over)
    if not hasattr(preferred.plugin, "riskbound_bid"):
        return by_priority

    bids = {}
    for entry in fitting:
        if bid := bid_of(entry):
            bids[entry] = bid
    ranked = sorted(bids, key=lambda entry: bids[entry].seconds)
    available = [entry for entry in ranked if not entry.unavailable]
    if not available:
        return by_priority

    offers = [Offer(entry, bids[entry]) for entry in available]
    best = bids[available[0]]
    if best.seconds == 0:  # it insists, so no other may take its place
        return Award(offers[:1], [], [])
    is_race = len(available) > 1 and _is_open(best, bids[available[1]])
    count = 2 if is_race else 1
    missed = [entry for entry in ranked[:2] if entry.unavailable]
    return Award(offers[:count], offers[count:], missed)


def _is_open(best: Bid, second: Bid) -> bool:
    """Whether the second could finish first, by enough to pay for a race."""
    best_at_worst = best.seconds * best.spread
    second_at_best = second.seconds / second.spread
    return best_at_worst > max(second_at_best, _SECONDS_TO_START_A_RACE)
