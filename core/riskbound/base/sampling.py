"""What a sample says about a probability."""

import math


def wilson_interval(successes: int, runs: int, z: float) -> tuple[float, float]:
    """Wilson's interval for the rate, `z` standard errors wide on each side."""
    centre = (successes + z**2 / 2) / (runs + z**2)
    half_width = z * math.sqrt(successes * (runs - successes) / runs + z**2 / 4) / (runs + z**2)
    low = centre - half_width if successes else 0.0
    high = centre + half_width if successes < runs else 1.0
    return low, high
