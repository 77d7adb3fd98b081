"""riskbound as a guest: in threads, under caps on memory, when interrupted, and with streams that fail.

Each test that could harm its process runs a program of its own.
"""

import json
import os
import shutil
import signal
import subprocess
import sys
import textwrap
import time

import psutil
import pytest

import riskbound as rb
from conftest import EXAMPLES, require

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="these use Linux's limits and signals")
COMMAND = [sys.executable, "-m", "riskbound"]
PIGEONS = (
    "holes = [rb.decision(f'p{k}', range(14)) for k in range(15)]; hard = rb.Model(holes, [rb.alldifferent(holes)])"
)


def python(*lines):
    return [sys.executable, "-c", "\n".join(["import riskbound as rb", *map(textwrap.dedent, lines)])]


def run(command, before="true", after=""):
    """`before` and `after` are shell text around the command."""
    shell = ["bash", "-c", f'{before}; exec "$@" {after}', "bash", *map(str, command)]
    return subprocess.run(shell, capture_output=True, text=True, timeout=120, check=False)


def wait_for(condition):
    give_up = time.monotonic() + 60
    while not (found := condition()):
        assert time.monotonic() < give_up
        time.sleep(0.02)
    return found


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.fixture
def mirror(tmp_path):
    """Every coin comes before every copy, so a diagram in the order of play has 2^50 nodes."""
    coins = [rb.chance(f"c{k}", {0: 0.5, 1: 0.5}) for k in range(50)]
    copies = [rb.decision(f"d{k}", [0, 1]) for k in range(50)]
    any_of_all = sum(copies) <= 49
    rules = [*(a == b for a, b in zip(coins, copies, strict=True)), any_of_all]
    rb.Model(coins + copies, rules).save(tmp_path / "mirror.json")
    return tmp_path / "mirror.json"


@pytest.mark.parametrize("call", ["rb.solve(plain, time_limit=100)", "rb.solve(raced)"])
def test_a_solve_needs_no_lock_that_another_thread_holds(call):
    """The other thread is stuck while it imports a module that the solve needs too, in any copy of this process."""
    program = f"""
        import importlib._bootstrap, os, threading
        coin, call = rb.chance("coin", {{0: 0.5, 1: 0.5}}), rb.decision("call", [0, 1])
        spare = [rb.decision(f"spare{{k}}", [0, 1]) for k in range(20)]  # a narrow problem is not raced
        pairs = [[k, k + 10] for k in range(3, 13)]
        plain = rb.Model([coin, call], [call >= coin])
        raced = rb.Model([coin, call, *spare], [rb.Clauses([coin, call, *spare], [[-1, 2], *pairs])])
        taken = threading.Event()
        def hold():
            with importlib._bootstrap._ModuleLockManager("ctypes"):
                taken.set()
                threading.Event().wait()
        threading.Thread(target=hold, daemon=True).start()
        taken.wait()
        events = []
        result = {call[:-1]}, observers=[lambda event: events.append(event)])
        import psutil
        print(result.success_probability, bool(events), psutil.Process().children())
    """
    assert run(python(program)).stdout == "1.0 True []\n"


@pytest.mark.parametrize("choice", ["compilation=mdd", "bdd=cudd", "bdd=oxidd"])
def test_a_cap_on_memory_ends_in_a_limit(mirror, choice):
    require(**dict([choice.split("=")]))
    ran = run([*COMMAND, "solve", mirror, "--json", "--set", choice], "ulimit -v 400000")
    assert (ran.returncode, json.loads(ran.stdout)["limit"]) == (3, "memory")


def test_a_cap_too_low_to_load_the_libraries_ends_in_a_limit():
    assert run([*COMMAND, "solve", EXAMPLES / "commute.yaml"], "ulimit -v 90000").returncode == 3


def test_a_host_under_a_cap_lives_on(mirror):
    require(bdd="cudd")
    ran = run(
        python(f"print(rb.solve('{mirror}', config={{'bdd': 'cudd'}}).limit)"),
        "OPENBLAS_NUM_THREADS=1; export OPENBLAS_NUM_THREADS; ulimit -v 400000",
    )
    assert ran.stdout == "memory\n"


@pytest.mark.parametrize("backend", ["cudd", "oxidd"])
def test_a_small_model_needs_only_a_small_machine(backend):
    require(bdd=backend)
    program = f"""
        import os
        real = os.sysconf
        os.sysconf = lambda name: 2**29 // real("SC_PAGE_SIZE") if name == "SC_PHYS_PAGES" else real(name)
        print(rb.solve("{EXAMPLES / "example1.yaml"}", config={{"bdd": "{backend}"}}).status)
    """
    assert run(python(program), "ulimit -v 900000").stdout == "solved\n"


def test_the_hosts_memory_is_not_the_solves():
    program = f"""
        ballast = b"x" * 400 * 2**20
        size = rb.decision("size", range(3))
        for model in ("{EXAMPLES / "commute.yaml"}", rb.Model([size], costs=[rb.Cost(1, when=size == 0)])):
            print(rb.solve(model, memory_limit=250).status)
    """
    assert run(python(program)).stdout == "solved\nsolved\n"


@pytest.mark.parametrize("config", [{"engine": "maxsat"}, {"engine": "cda", "sat": "cadical195"}])
def test_ctrl_c_in_a_sat_solver_is_an_ordinary_interrupt(config):
    program = f"""
        import signal
        signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with it ignored
        rb.solve(rb.Model(holes[:2], [holes[0] != holes[1]]), config={config})
        for work in (lambda: rb.solve(hard, config={config}), signal.pause):
            try:
                print("busy", flush=True)
                work()
            except KeyboardInterrupt:
                print("interrupted", flush=True)
    """
    with psutil.Popen(python(PIGEONS, program), stdout=subprocess.PIPE, text=True) as process:
        for pause in (1.0, 0.2):
            assert process.stdout.readline() == "busy\n"
            time.sleep(pause)
            process.send_signal(signal.SIGINT)
            assert process.stdout.readline() == "interrupted\n"
        assert process.wait(60) == 0


@pytest.mark.skipif(not shutil.which("minizinc"), reason="the minizinc program is not installed")
@pytest.mark.parametrize("ending", ["limit", signal.SIGTERM, signal.SIGKILL])
def test_the_minizinc_compiler_ends_with_the_solve(tmp_path, ending):
    slow = "int: n = sum(i, j, k in 1..9000)(i * j mod k); var 0..n: x; solve satisfy;"
    (tmp_path / "slow.mzn").write_text(slow)
    limit = ["--time-limit", "4"] if ending == "limit" else []
    with psutil.Popen([*COMMAND, "solve", tmp_path / "slow.mzn", *limit], stdout=subprocess.DEVNULL) as process:
        (compiler,) = wait_for(lambda: [each for each in process.children(True) if each.name() == "minizinc"])
        if ending != "limit":
            process.send_signal(ending)
    assert wait_for(lambda: is_gone(compiler))


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_solvers_end_with_a_comparison(tmp_path, number):
    run(python(PIGEONS, f"hard.save('{tmp_path / 'hard.json'}')"))
    (tmp_path / "matrix.toml").write_text('problems = ["hard.json"]\ntime_limit = 600\n[configs.usual]\n')
    with psutil.Popen([*COMMAND, "compare", tmp_path / "matrix.toml", "-o", tmp_path / "out"]) as process:
        wait_for(lambda: len(process.children(recursive=True)) >= 2)
        solvers = process.children(recursive=True)
        process.send_signal(number)
    assert wait_for(lambda: all(map(is_gone, solvers)))


def test_a_deep_search_needs_no_deep_stack():
    require(compilation="search")
    program = """
        coins = [rb.chance(f"c{k}", {0: 0.999, 1: 0.001}) for k in range(2500)]
        model = rb.Model(coins, [rb.Clauses(coins, [range(1, 2501)])])
        print(rb.solve(model, config={"compilation": "search"}).success_probability)
    """
    assert float(run(python(program), "ulimit -s 512").stdout) == pytest.approx(1 - 0.999**2500)


@pytest.mark.parametrize("redirection", ["2>&-", "2>/dev/full", "<&- 2>&-"])
def test_an_answer_does_not_need_standard_error(tmp_path, redirection):
    rb.Model(temporal=[rb.Temporal("a", "b", 2, 1)]).save(tmp_path / "warns.yaml")
    ran = run([*COMMAND, "solve", tmp_path / "warns.yaml", "--json"], after=redirection)
    assert (ran.returncode, json.loads(ran.stdout)["status"]) == (1, "infeasible")
    assert run([*COMMAND, "solve", tmp_path / "absent.yaml"], after=redirection).returncode == 2


@pytest.mark.parametrize("arguments", [["solve", EXAMPLES / "example1.yaml"], ["schema"]])
def test_a_full_standard_output_is_a_plain_error(arguments):
    ran = run([*COMMAND, *arguments], after=">/dev/full")
    assert (ran.returncode, ran.stderr) == (2, "riskbound: error: cannot write the output: No space left on device\n")


@pytest.mark.parametrize("command", ["solve", "report"])
@pytest.mark.parametrize("output", ["/proc/policy", ".", "x" * 300])
def test_an_output_that_cannot_be_written_is_refused_before_the_input_is_read(cli, command, output):
    ran = cli(command, "absent.yaml", "-o", output)
    assert ran.code == 2
    assert "cannot write the file" in ran.err
    assert os.listdir() == []


@pytest.mark.parametrize("name", ["example1.yaml", "../tests/samples/coins.sdimacs", "../tests/samples/colours.wcsp"])
def test_an_install_without_compiled_parts_says_so(name):
    program = f"""
        import importlib.machinery, sys
        find = importlib.machinery.PathFinder.find_spec
        def without_ours(name, path=None, target=None):
            found = find(name, path, target)
            return None if found and name.startswith("riskbound") and found.origin.endswith(".so") else found
        importlib.machinery.PathFinder.find_spec = without_ours
        result = rb.solve("{EXAMPLES / name}")
        print(result.status, *result.warnings)
    """
    printed = run(python(program)).stdout
    assert printed.startswith("solved ")
    assert "compiled part was not built" in printed
