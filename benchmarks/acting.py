"""What is promised for real time, what the executive achieves, and how long its steps take.

Usage: acting.py [MODEL...]
The files come after three models of families.py.
"""

import random
import statistics
import sys
import time
from functools import partial
from pathlib import Path

import riskbound as rb
from families import forkjoin, priced_relay, relay
from harness import fastest, print_table
from riskbound.execution.simulation import Run


def step_times(policy: rb.Policy, seed: int) -> list[float]:
    run, times = Run(policy, random.Random(seed)), []
    step = run.executive.step

    def timed_step(*news: object) -> rb.Step:
        started = time.perf_counter()
        answer = step(*news)
        times.append(time.perf_counter() - started)
        return answer

    run.executive.step = timed_step
    run.succeeds()
    return times


def row(name: str, model: rb.Model) -> list[object]:
    result, solving = fastest(partial(rb.solve, model))
    found = rb.simulate(result.policy, 300)
    times = [1000 * seconds for seed in range(30) for seconds in step_times(result.policy, seed)]
    steps = (f"{each:.2f} ms" for each in (statistics.mean(times), statistics.quantiles(times, n=100)[-1]))
    ranges = ("{:.3f} to {:.3f}".format(*ends) for ends in (result.real_time, found.interval))
    return [name, f"{solving:.2f} s", *ranges, *steps]


if __name__ == "__main__":
    models = {f"{family.__name__}(30)": family(30) for family in (relay, forkjoin, priced_relay)}
    models |= {Path(path).stem: rb.load(path) for path in sys.argv[1:]}
    header = ["model", "solve", "real_time", "achieved", "mean step", "99th percentile"]
    print_table(header, (row(*entry) for entry in models.items()))
