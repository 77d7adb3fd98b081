"""Small work shifts of a robot and a courier, and a world that plays them out and judges them by itself."""

import itertools
import math
from dataclasses import dataclass, field

import riskbound as rb

ARM = {"needs": {"start": ["arm"]}, "effects": {"start": ["not arm"], "end": ["arm"]}}


@dataclass
class Span:
    start: str
    end: str
    low: int | None
    high: int | None = None
    when: tuple[str, int] | None = None
    uncertain: bool = False
    arm: bool = False

    def applies(self, values):
        return self.when is None or values.get(self.when[0]) == self.when[1]


@dataclass
class Shift:
    coins: dict = field(default_factory=dict)  # name: (event, probability of 1)
    choices: dict = field(default_factory=dict)  # name: event
    spans: list = field(default_factory=list)
    clashes: list = field(default_factory=list)  # combinations of values that fail

    def model(self):
        variables = [rb.decision(name, [0, 1, 2], at=event) for name, event in self.choices.items()]
        variables += [rb.chance(name, [0, 1], [1 - p, p], at=event) for name, (event, p) in self.coins.items()]
        rules = [" or ".join(f"{name} != {value}" for name, value in clash.items()) for clash in self.clashes]
        links = [
            rb.Temporal(
                span.start,
                span.end,
                span.low,
                span.high,
                when=span.when and "{} == {}".format(*span.when),
                contingent=span.uncertain,
                activity={"name": f"job {number}", **ARM} if span.arm else None,
            )
            for number, span in enumerate(self.spans)
        ]
        return rb.Model(variables, rules, temporal=links, initial_state=["arm"])


def random_shift(rng):
    """A parcel arrives at some time while the robot prepares, packs, and then hears of an inspection."""
    shift = Shift()
    shift.coins = {"parcel": ("arrive", rng.randint(2, 8) / 10), "inspection": ("check", rng.randint(1, 5) / 10)}
    shift.choices = {"box": "pack"}
    soonest = rng.randint(1, 3)
    shift.spans = [
        Span("go", "arrive", soonest, soonest + rng.randint(0, 14), uncertain=True),
        Span("go", "warm", rng.randint(0, 2)),
        Span("go", "pack", rng.randint(5, 9)),
        Span("warm", "pack", 1),
        Span("warm", "pack", None, rng.randint(1, 7), when=("box", rng.randrange(3))),
        Span("pack", "check", 1, rng.randint(1, 4), uncertain=rng.random() < 0.5),
    ]
    for job in range(rng.choice([0, 0, 2])):
        length = rng.randint(1, 3)
        start = rng.choice(["go", "warm", f"begin {job}"])
        shift.spans.append(Span(start, f"finish {job}", length, length, arm=True))
        shift.spans += [Span("go", start, 0)] if start != "go" else []
    for _ in range(rng.randint(2, 4)):
        seen = {name: rng.randrange(2) for name in shift.coins if rng.random() < 0.8}
        shift.clashes.append({"box": rng.randrange(3), **seen})
    return shift


def play(shift, policy, coins, lengths):
    """Whether one execution succeeds. The executive hears of each coin only at its event."""
    now, times, values = 0, {}, {}
    executive = rb.Executive(policy, lambda: now)
    uncertain = [span for span in shift.spans if span.uncertain]

    def endings():
        running = [span for span in uncertain if span.start in times and span.end not in times]
        return {span.end: times[span.start] + lengths[span.end] for span in running}

    def unheard():
        return {name: coins[name] for name, (event, _) in shift.coins.items() if event in times and name not in values}

    for _ in range(100):
        ended = [event for event, time in endings().items() if time <= now]
        times |= dict.fromkeys(ended, now)
        news = unheard()
        step = executive.step(news, ended)
        values |= news | dict(step.choose)
        times |= dict.fromkeys(step.dispatch, now)
        if step.status != "running":
            return step.status == "finished" and is_lawful(shift, values, times)
        if not unheard():
            now = min([*endings().values(), math.inf if step.wake_at is None else step.wake_at])
    raise AssertionError("the execution does not end")


def is_lawful(shift, values, times):
    spans = [span for span in shift.spans if span.applies(values)]
    for span in spans:
        length = times[span.end] - times[span.start]
        if (span.low is not None and length < span.low) or (span.high is not None and length > span.high):
            return False
    uses = sorted((times[span.start], times[span.end]) for span in spans if span.arm)
    if any(start < end for (_, end), (start, _) in itertools.pairwise(uses)):
        return False
    return not any(clash.items() <= values.items() for clash in shift.clashes)


def worst_rate(shift, policy):
    """The success rate over all coins, at the worst of the extreme durations."""
    uncertain = {span.end: (span.low, span.high) for span in shift.spans if span.uncertain}
    rates = []
    for extremes in itertools.product(*uncertain.values()):
        rate = 0
        for sides in itertools.product((0, 1), repeat=len(shift.coins)):
            coins = dict(zip(shift.coins, sides, strict=True))
            weight = math.prod(p if coins[name] else 1 - p for name, (_, p) in shift.coins.items())
            rate += weight * play(shift, policy, coins, dict(zip(uncertain, extremes, strict=True)))
        rates.append(rate)
    return min(rates)
