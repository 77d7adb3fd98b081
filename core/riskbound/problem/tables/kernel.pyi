from collections.abc import Sequence
from typing import Any

def combine(
    inputs: Sequence[Any],
    strides: Sequence[Sequence[int]],
    shape: Sequence[int],
    summed: int,
    adding: bool,
    out: Any,
    share: int,
    shares: int,
) -> bool: ...
