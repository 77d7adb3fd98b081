"""Stochastic queens (example 2 of Stephens's thesis) on a board of any size. The probabilities are ours."""

import sys

import riskbound as rb


def queens(size: int) -> rb.Model:
    columns = range(size)

    def away_from(queen: int) -> dict[int, float]:
        safe = [column for column in columns if abs(column - queen) > 1]
        return dict.fromkeys(safe, 1 / len(safe))

    rows = [rb.chance("row0", dict.fromkeys(columns, 1 / size))]
    for number in range(1, size):
        if number % 2:
            rows.append(rb.decision(f"row{number}", columns))
        else:
            rows.append(rb.chance(f"row{number}", columns, [(rows[-1] == c, away_from(c)) for c in columns]))
    lines = [rb.alldifferent(row + slope * number for number, row in enumerate(rows)) for slope in (-1, 0, 1)]
    return rb.Model(rows, lines, name=f"{size} queens")


if __name__ == "__main__":
    size = int(sys.argv[1]) if len(sys.argv) > 1 else 8
    result = rb.solve(queens(size))
    print(f"Success probability: {result.success_probability:.4f}")
    for column in range(size):
        state = result.policy.after({"row0": column})
        print(f"After column {column}, answer with {state.best}: {state.success_probability:.4f}")
