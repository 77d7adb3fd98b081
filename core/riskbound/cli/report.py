"""Write one self-contained HTML page about a problem or a saved policy."""

import argparse
import os
from dataclasses import replace
from typing import Any

from riskbound.answers.policy.policy import Policy
from riskbound.answers.result import Result
from riskbound.base.disk import write_atomically
from riskbound.base.tolerance import acceptable
from riskbound.cli.options import add_solver_options, analyse, check_output, read_any
from riskbound.framework.session import Session
from riskbound.solving.coordinator import solve_in


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a problem file or a saved policy")
    parser.add_argument("-o", "--output", metavar="PAGE", required=True, help="the HTML file to write")
    add_solver_options(parser)


def run(options: argparse.Namespace) -> int:
    check_output(options.output, options.file)
    return analyse(options, _answer, lambda answer: [f"Wrote {answer['page']}"], needs_policy=False)


def _answer(options: argparse.Namespace, session: Session) -> dict[str, Any]:
    from riskbound.views.page import page

    session.set_wherever_known("curve", True)
    source = read_any(options.file, session)
    result = _stored(source) if isinstance(source, Policy) else solve_in(source, session)
    name = (source.model if isinstance(source, Policy) else source).name or os.path.basename(options.file)
    html = page(replace(result, plugins=session.ledger.plugins, warnings=tuple(session.ledger.warnings)), name)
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
