"""The model that a solve's reports are about. It turns a table of values into a policy, should a limit be reached."""

import pickle
from dataclasses import dataclass
from typing import Any, NamedTuple

from riskbound.model.elements import Cost
from riskbound.model.model import Model, lowered
from riskbound.model.prepared import Prepared


class Stakes(NamedTuple):
    """What it takes to judge reports. `cost_range` encloses the cost of every outcome, and is None without costs."""

    risk_bound: float | None = None
    cost_range: tuple[float, float] | None = None
    is_utility: bool = False


@dataclass(frozen=True)
class Frame:
    """The user's model, and what an engine is solving for it."""

    model: Model
    prepared: Prepared
    observe: str

    @property
    def understates(self) -> bool:
        """Distributions are cut to intervals, so the user's model may allow more than any policy of the solved one."""
        return "distributions" in lowered(self.model).problem.features

    def stakes(self) -> Stakes:
        """Those of the user's model."""
        least = most = 0.0
        for cost in self.model.costs:
            amounts = [cost.cost] if isinstance(cost, Cost) else [cost.default, *(row[-1] for row in cost.rows)]
            least += min(0, *map(float, amounts))
            most += max(0, *map(float, amounts))
        return Stakes(self.model.risk_bound, (least, most) if self.model.costs else None, self.model.report_utility)


class Sealed:
    """Something large that passes through several processes. It is pickled once, and unpickled only if opened."""

    def __init__(self, content: Any, pickled: bytes | None = None) -> None:
        self._content, self._pickled = content, pickled

    def __reduce__(self) -> tuple[Any, ...]:
        return Sealed, (None, self._pickled or pickle.dumps(self._content, pickle.HIGHEST_PROTOCOL))

    def opened(self) -> Any:
        """The content."""
        return self._content if self._pickled is None else pickle.loads(self._pickled)
