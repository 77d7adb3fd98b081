"""What was measured, when, on what machine and beside which peers."""

import datetime
import os
import platform
import re
import subprocess
import textwrap
from importlib import metadata
from pathlib import Path

import psutil

ROOT = Path(__file__).parents[1]
MEASURED = ("core", "plugins", "backends", "benchmarks")
PEERS = {"pyagrum": "pyAgrum", "pytoulbar2": "pytoulbar2", "ortools": "OR-Tools", "clingo": "clingo"}


def git(*arguments: str) -> str:
    return subprocess.run(["git", *arguments], cwd=ROOT, capture_output=True, text=True).stdout.strip()


def when() -> str:
    commit = git("rev-parse", "--short", "HEAD") or "unknown"
    edited = " with uncommitted changes" if git("status", "--porcelain", "--", *MEASURED) else ""
    return f"commit {commit}{edited} on {datetime.date.today()}"


def processor() -> str:
    info = Path("/proc/cpuinfo")  # on Linux, platform.processor() gives only the architecture
    named = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return named[1] if named else platform.processor()


def version(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "(not installed)"


def record(other_peer: str | None) -> str:
    peers = [f"{name} {version(package)}" for package, name in PEERS.items()] + ([other_peer] if other_peer else [])
    machine = f"{os.cpu_count()} cores ({processor()}) and {psutil.virtual_memory().total / 2**30:.0f} GiB"
    python = f"{platform.python_implementation()} {platform.python_version()}"
    sentences = [
        f"The figures are from one run of {when()}.",
        f"The machine has {machine}, with {platform.system()} and {python}.",
        f"The peers are {', '.join(peers)}.",
    ]
    return textwrap.fill(" ".join(sentences), 120, break_on_hyphens=False)
