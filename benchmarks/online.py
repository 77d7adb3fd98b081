"""Loading a saved policy and stepping through it, beside solving the model again."""

import argparse
import random
import statistics
import tempfile
import time
import timeit
from pathlib import Path

import riskbound as rb
from families import relay
from harness import print_table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", nargs="?", help="a model whose chance and decisions alternate; relay(100) if omitted")
    path = parser.parse_args().model
    model = rb.load(path) if path else relay(100)
    solving = min(timeit.repeat(lambda: rb.solve(model), number=1, repeat=2))
    with tempfile.TemporaryDirectory() as folder:
        saved = Path(folder, "policy")
        rb.solve(model).policy.save(saved)
        loading = statistics.median(timeit.repeat(lambda: rb.Policy.load(saved), number=1, repeat=9))
        policy = rb.Policy.load(saved)
    rng, steps = random.Random(0), []
    for _ in range(100):
        state = policy.start()
        while state.next:
            outcomes = state.outcomes
            seen = rng.choices(list(outcomes), list(outcomes.values()))[0]
            started = time.perf_counter()
            state = state.after(seen)
            state = state.after(state.best)
            steps.append(time.perf_counter() - started)
    step = statistics.mean(steps)
    rows = [
        ("solve, in process", f"{solving:.2f} s", 1),
        ("load the policy", f"{loading:.3f} s", round(solving / loading)),
        ("observe, get the best option and take it", f"{step * 1e6:.1f} µs", round(solving / step)),
    ]
    print_table(["work", "time", "times faster than solving"], rows)


if __name__ == "__main__":
    main()
