"""Each controller method beside clingo with `#edge`, without start-up. All try every memory size up to the least."""

import runpy
from functools import partial

import clingo

import riskbound as rb
from families import EXAMPLES
from harness import fastest, print_table

SIZES = [("emptycorner", 6), ("emptycorner", 50), ("emptymiddle", 20), ("comb", 10), ("escape", 9), ("roomchain", 2)]
METHODS = ("traps", "cycles", "elimination", "propagator", "quadratic")
PROGRAM = """
memory(0..size-1).
can(S,A) :- leads(S,A,_).
offered(O,A) :- shows(S,O), can(S,A).
{ act(M,O,A) : offered(O,A) } 1 :- memory(M), shows(_,O).
1 { keep(M,O,N) : memory(N) } 1 :- memory(M), shows(_,O).
reached(S,0) :- initial(S).
acts(S,M,A) :- reached(S,M), shows(S,O), act(M,O,A), can(S,A).
:- reached(S,M), not acts(S,M,_).
arc(S,M,T,N) :- acts(S,M,A), leads(S,A,T), shows(S,O), keep(M,O,N).
reached(T,N) :- arc(_,_,T,N).
{ onward(S,M,T,N) } :- arc(S,M,T,N), not goal(S).
:- reached(S,M), not goal(S), not onward(S,M,_,_).
#edge ((S,M),(T,N)) : onward(S,M,T,N).
"""


def facts(model: rb.PlanningModel) -> str:
    number = {name: k for k, name in enumerate(model.states)}
    lines = [f"{kind}({number[name]})." for kind in ("initial", "goal") for name in getattr(model, kind)]
    for name, (observation, actions) in model.states.items():
        lines.append(f'shows({number[name]},"{observation}").')
        lines += [f'leads({number[name]},"{action}",{number[to]}).' for action in actions for to in actions[action]]
    return "\n".join(lines)


def with_clingo(text: str) -> int | None:
    for size in range(1, 5):
        control = clingo.Control(["-c", f"size={size}"])
        control.add("base", [], text + PROGRAM)
        control.ground([("base", [])])
        if control.solve().satisfiable:
            return size
    return None


def row(name: str, model: rb.PlanningModel) -> list[object]:
    memory, peer = fastest(partial(with_clingo, facts(model)))
    cells: list[object] = [name, memory, f"{peer:.3f} s"]
    for method in METHODS:
        limit = None if method == METHODS[0] else 5  # a limit costs a fork
        result, seconds = fastest(partial(rb.solve, model, config={"controller.method": method}, time_limit=limit))
        if result.status != "limit" and result.memory != memory:
            raise SystemExit(f"{method} and clingo disagree on {name}")
        cells.append("over 5 s" if result.status == "limit" else f"x{seconds / peer:.2f}")
    return cells


if __name__ == "__main__":
    mazes = runpy.run_path(str(EXAMPLES / "mazes.py"))["FAMILIES"]
    print_table(["problem", "memory", "clingo", *METHODS], (row(f"{n}({k})", mazes[n](k)) for n, k in SIZES))
