"""Pandey and Rintanen: the controller with the least memory that meets an objective."""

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
    from riskbound_plugins.engines.controller import acyclicity, traps
    from riskbound_plugins.engines.controller.encoding import Encoding, System

    context, system = request.context, System(request.model)
    method = context.setting("engine", "controller", "method")
    search = traps.search if method == "traps" else acyclicity.METHODS[method]
    backend = context.backend("sat", ["assumptions", "propagators"] if method == "propagator" else ["assumptions"])
    for memory in range(1, request.model.max_memory + 1):
        context.progress("controllers with memory", memory)
        encoding = Encoding(system, memory, backend.solver())
        if (model := search(encoding)) is not None:
            return Result(status="solved", memory=memory, controller=encoding.controller(model))
    return Result(status="infeasible")
