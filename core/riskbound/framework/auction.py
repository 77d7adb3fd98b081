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
    """`fitting` comes in the order of priority, and some of them are available."""
    preferred = next(entry for entry in fitting if not entry.unavailable)
    passed_over = list(fitting[: fitting.index(preferred)])
    if not hasattr(preferred.plugin, "riskbound_bid"):
        return Award([Offer(preferred)], [], passed_over)
    bids = {entry: bid for entry in fitting if (bid := bid_of(entry))}
    ranked = sorted(bids, key=lambda entry: bids[entry].seconds)
    offers = [Offer(entry, bids[entry]) for entry in ranked if not entry.unavailable]
    if not offers:
        return Award([Offer(preferred)], [], passed_over)
    count = 2 if len(offers) > 1 and _is_open(*(bids[offer.entry] for offer in offers[:2])) else 1
    insisted = bids[offers[0].entry].seconds == 0
    missed = [entry for entry in ranked[:2] if entry.unavailable and not insisted]
    return Award(offers[:count], [] if insisted else offers[count:], missed)


def _is_open(best: Bid, second: Bid) -> bool:
    """Whether the second could finish first, by enough to pay for a race."""
    return best.seconds * best.spread > max(second.seconds / second.spread, _SECONDS_TO_START_A_RACE)
