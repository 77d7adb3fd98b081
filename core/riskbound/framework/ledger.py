"""What the coordinator keeps of one solve. Plugins add to it through their Context, and never read it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from riskbound.framework.hooks import Event


@dataclass
class Ledger:
    """`plugins`, `notes` and `reasons` come back from the worker that wins. The rest follows from anyone's events."""

    plugins: dict[str, str] = field(default_factory=dict)
    notes: dict[str, Any] = field(default_factory=dict)
    reasons: dict[str, str] = field(default_factory=dict)  # by kind, why `auto` chose as it did
    warnings: list[str] = field(default_factory=list)
    bounds: tuple[float, float] | None = None
    incumbent: Mapping[str, Any] = field(default_factory=dict)

    def enter(self, event: Event) -> bool:
        """Record the event. False if it is no news."""
        if event.kind == "warning":
            if event.message in self.warnings:
                return False
            self.warnings.append(event.message)
        elif event.kind == "bounds":
            low, high = self.bounds or (0.0, 1.0)
            self.bounds = max(low, event.data["low"]), min(high, event.data["high"])
        elif event.kind == "incumbent":
            self.incumbent = event.data
        return True
