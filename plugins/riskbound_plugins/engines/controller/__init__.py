"""Pandey and Rintanen: the controller with the least memory that meets an objective.

One SAT problem asks whether a controller with a given amount of memory exists. Sizes are tried from 1 up, so the
first that is found is the least.
"""

from riskbound import Result
from riskbound.plugin import EngineRequest, PluginInfo, Setting, hookimpl

INFO = PluginInfo(
    summary="small-memory controllers for planning problems, by SAT",
    features=frozenset({"planning"}),
    settings={
        "method": Setting(
            "traps",
            "how reaching the goal is enforced",
            ("traps", "cycles", "elimination", "propagator", "quadratic"),
        )
    },
)


@hookimpl
def riskbound_engine(request: EngineRequest) -> Result:
    """The result is infeasible if no controller within the model's `max_memory` will do."""
    from riskbound_plugins.engines.controller import acyclicity, traps
    from riskbound_plugins.engines.controller.encoding import Encoding, System

    context = request.context
    system = System(request.model)
    method = context.setting("engine", "controller", "method")
    search = traps.search if method == "traps" else acyclicity.METHODS[method]
    needs = ["assumptions", "propagators"] if method == "propagator" else ["assumptions"]
    backend = context.backend("sat", needs)
    for memory in range(1, request.model.max_memory + 1):
        context.progress("controllers with memory", memory)
        encoding = Encoding(system, memory, backend.solver())
        model = search(encoding)
        if model is not None:
            return Result(status="solved", memory=memory, controller=encoding.controller(model))
    return Result(status="infeasible")
