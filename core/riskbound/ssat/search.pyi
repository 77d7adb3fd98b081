from collections.abc import Callable

from riskbound.ssat.formula import Record, Ssat

def search(ssat: Ssat, report: Callable[[float, float], None] | None = None) -> Record: ...
