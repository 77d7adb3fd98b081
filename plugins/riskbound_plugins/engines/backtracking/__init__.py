"""Effinger and Williams's two searches for weighted conditional CSPs."""

from riskbound import Result
from riskbound.plugin import Assignment, EngineRequest, PluginInfo, hookimpl
from riskbound_plugins.common import single


class _Engine:
    def __init__(self, summary: str, priority: int, dynamic: bool) -> None:
        self.INFO = PluginInfo(summary=summary, features=single.FEATURES, priority=priority)
        self._dynamic = dynamic

    @hookimpl
    def riskbound_engine(self, request: EngineRequest) -> Result:
        """Offers each solution as it is found, and notes `values_tried` so that the searches can be compared."""
        from riskbound_plugins.engines.backtracking.checks import Checks
        from riskbound_plugins.engines.backtracking.searches import chronological, dynamic

        search = dynamic if self._dynamic else chronological
        checks = Checks(request.problem, request.context)
        best: list[Assignment] = []
        for assignment in search(checks):
            single.offer(request, assignment)
            best = [assignment]
        request.context.note(values_tried=checks.count)
        return single.result_of(request, best)


conddb = _Engine("dynamic backtracking with branch and bound", priority=20, dynamic=True)
condbt = _Engine("chronological backtracking with branch and bound", priority=10, dynamic=False)
