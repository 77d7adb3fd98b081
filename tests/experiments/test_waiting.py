"""The commands on a Dask scheduler that has no workers. Dask runs in other processes, so it leaves no thread here."""

import json
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from importlib.util import find_spec

import psutil
import pytest

from conftest import EXAMPLES

pytestmark = pytest.mark.skipif(not find_spec("distributed"), reason="needs Dask")
SECONDS_UNTIL_HUNG = 180
SCHEDULER = """
import asyncio
from distributed import Scheduler

async def serve():
    async with Scheduler(host="127.0.0.1", port=0, dashboard_address="127.0.0.1:0", dashboard=False) as scheduler:
        print(scheduler.address, flush=True)
        await scheduler.finished()

asyncio.run(serve())
"""
WORKER = ["--nthreads=1", "--no-nanny", "--no-dashboard", "--host=127.0.0.1", "--dashboard-address=127.0.0.1:0"]


def until(holds):
    deadline = time.monotonic() + SECONDS_UNTIL_HUNG
    while not (found := holds()):
        assert time.monotonic() < deadline, "it hangs"
        time.sleep(0.02)
    return found


class Program:
    """A Python process whose output goes to files, so that it is no terminal and can be read at any time."""

    def __init__(self, stem, *arguments):
        self.out, self.err = stem.with_suffix(".out"), stem.with_suffix(".err")
        with open(self.out, "w") as out, open(self.err, "w") as err:
            self.process = subprocess.Popen([sys.executable, *arguments], stdout=out, stderr=err, cwd=stem.parent)

    def remarks(self):
        return self.err.read_text().splitlines()

    def code(self):
        return self.process.wait(SECONDS_UNTIL_HUNG)

    def kill(self):
        if self.process.poll() is None:
            children = psutil.Process(self.process.pid).children(recursive=True)
            self.process.kill()
            for child in children:
                with suppress(psutil.NoSuchProcess):
                    child.kill()
        self.process.wait()


class Cluster:
    def __init__(self, folder):
        self.folder = folder
        self.programs = []
        self.scheduler = self._start("-c", SCHEDULER)

    @property
    def address(self):
        return until(self.scheduler.out.read_text).strip()

    def add_worker(self):
        return self._start("-m", "dask", "worker", self.address, *WORKER)

    def command(self, *words):
        choice = ["--set", "executor=dask", "--set", f"dask.address={self.address}"]
        return self._start("-m", "riskbound", *words, "--json", *choice)

    def compare(self, seeds):
        shutil.copy(EXAMPLES / "example1.yaml", self.folder)
        matrix = f'problems = ["*.yaml"]\nseeds = {list(range(seeds))}\nconfigs.plain = {{}}'
        (self.folder / "matrix.toml").write_text(matrix)
        return self.command("compare", "matrix.toml", "-o", "out")

    def _start(self, *arguments):
        self.programs.append(Program(self.folder / f"program{len(self.programs)}", *arguments))
        return self.programs[-1]


@pytest.fixture
def cluster(tmp_path):
    made = Cluster(tmp_path)
    yield made
    for program in reversed(made.programs):
        program.kill()


def test_compare_says_each_time_that_it_waits_and_carries_on(cluster, tmp_path):
    def kept():
        return len(list((tmp_path / "out/runs").glob("*.json")))

    compare = cluster.compare(seeds=8)
    until(compare.remarks)
    worker = cluster.add_worker()
    until(kept)
    worker.kill()
    until(lambda: len(compare.remarks()) > 1)
    left = 8 - kept()
    cluster.add_worker()

    assert compare.code() == 0
    assert json.loads(compare.out.read_text())["configs"]["plain"]["answered"] == 8
    assert compare.remarks() == [
        f"riskbound: warning: waiting for Dask workers: the scheduler at {cluster.address} has none, "
        f"with {count} of 8 tasks left; start one with `dask worker {cluster.address} --nthreads 1`, "
        "or stop and run without Dask"
        for count in (8, left)
    ]


def test_sweep_and_simulate_say_it_too(cluster, cli):
    commands = [
        ["sweep", EXAMPLES / "maintenance.yaml", "--param", "weeks=3..4"],
        ["simulate", EXAMPLES / "example1.yaml", "--runs", "50"],
    ]
    programs = [cluster.command(*words) for words in commands]
    for program in programs:
        assert "waiting for Dask workers" in until(program.remarks)[0]
    cluster.add_worker()
    for words, program in zip(commands, programs, strict=True):
        assert (program.code(), len(program.remarks())) == (0, 1)
        assert json.loads(program.out.read_text()) == cli(*words, "--json").json


def test_the_wait_ends_on_a_signal_or_with_the_scheduler(cluster):
    stopped, abandoned = cluster.compare(seeds=1), cluster.command("simulate", EXAMPLES / "example1.yaml")
    until(lambda: stopped.remarks() and abandoned.remarks())
    stopped.process.terminate()
    assert (stopped.code(), len(stopped.remarks())) == (-signal.SIGTERM, 1)

    cluster.scheduler.kill()
    assert abandoned.code() == 2
    assert abandoned.remarks()[-1].startswith(f"riskbound: error: the Dask scheduler at {cluster.address} stopped")
