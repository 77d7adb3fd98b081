"""Write one self-contained HTML page about a problem or a saved policy."""

import argparse
import os
from dataclasses import replace
from typing import Any

from riskbound.cli.options import add_solver_options, analyse, check_output, read_any
from riskbound.coordinator import solve_in
from riskbound.files.disk import write_atomically
from riskbound.policy.policy import Policy
from riskbound.result import Result
from riskbound.runtime.context import Context
from riskbound.tolerance import acceptable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a problem file or a saved policy")
    parser.add_argument("-o", "--output", metavar="PAGE", required=True, help="the HTML file to write")
    add_solver_options(parser)


def run(options: argparse.Namespace) -> int:
    check_output(options.output, options.file)
    return analyse(options, _answer, lambda answer: [f"Wrote {answer['page']}"], {"policy.curve": True})


def _answer(options: argparse.Namespace, context: Context) -> dict[str, Any]:
    from riskbound.pictures.page import page

    source = read_any(options.file, context)
    result = _stored(source) if isinstance(source, Policy) else solve_in(source, context)
    name = (source.model if isinstance(source, Policy) else source).name or os.path.basename(options.file)
    html = page(replace(result, plugins=context._chosen, warnings=tuple(context._warnings)), name)
    write_atomically(options.output, [html.encode(errors="backslashreplace")])
    return {"page": options.output, "status": result.status}


def _stored(policy: Policy) -> Result:
    success, bound = policy.success_probability, policy.model.risk_bound
    result = Result(
        status="infeasible", success_probability=success, risk_bound=bound, order=policy.order, policy=policy
    )
    return (
        replace(result, status="solved", expected_cost=policy.expected_cost) if acceptable(success, bound) else result
    )
