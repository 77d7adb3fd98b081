"""Runs every benchmark in turn, and keeps each table and plot as soon as it is made.

INPUTS has a folder for each benchmark that reads files; docs/benchmarks.md lists them. A benchmark fails if it breaks
or if its answers disagree. The others still run, and the exit code is then 1.
"""

import argparse
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import provenance
from harness import found

HERE = Path(__file__).parent
PLOTS = {"ssat": "solved.png", "gaps": "gaps.png"}

# Each script's arguments, from its folder of inputs and the peer's command.
BENCHMARKS: dict[str, Callable[[Path, str], list[object]]] = {
    "online": lambda folder, peer: [],
    "acting": lambda folder, peer: found(folder, "*"),
    "dynamic_programs": lambda folder, peer: [folder / "textbook.py"],
    "networks": lambda folder, peer: [folder],
    "graphical": lambda folder, peer: found(folder, "*"),
    "episodes": lambda folder, peer: found(folder, "*"),
    "controllers": lambda folder, peer: [],
    "backtracking": lambda folder, peer: [],
    "stages": lambda folder, peer: ["--limit", 5],
    "influence": lambda folder, peer: [folder],
    "gaps": lambda folder, peer: found(folder, "*.uai"),
    "ssat": lambda folder, peer: [folder, "--peer", peer, "--configs", "default", "search", "thesis"],
}


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("inputs", type=Path, metavar="INPUTS")
    parser.add_argument("output", type=Path, metavar="OUTPUT", help="a folder for the tables and plots")
    parser.add_argument("--peer", default="", help="the command of a solver for SDIMACS files, as for ssat.py")
    parser.add_argument("--peer-version", help="that solver's name and version, for the record")
    parser.add_argument("--only", nargs="+", choices=BENCHMARKS, metavar="NAME", help=", ".join(BENCHMARKS))
    parser.add_argument("--page", type=Path, help="a Markdown page whose marked tables, and plots, are replaced")
    return parser.parse_args()


def run(name: str, options: argparse.Namespace) -> bool:
    """Whether the benchmark passed. What it prints goes to NAME.md, and its errors to ours."""
    try:
        arguments = BENCHMARKS[name](options.inputs / name, options.peer)
    except FileNotFoundError as error:
        print(error, file=sys.stderr)
        return False
    if name in PLOTS:
        arguments += ["--plot", options.output / PLOTS[name]]
    with (options.output / f"{name}.md").open("w", encoding="utf-8") as table:
        command = [sys.executable, "-X", "utf8", HERE / f"{name}.py", *arguments]
        return subprocess.run(list(map(str, command)), stdout=table).returncode == 0


def marked(page: Path, name: str) -> re.Match[str]:
    """What stands between the page's two comments for `name`."""
    match = re.search(rf"(?s)(?<=<!-- {name} -->).*?(?=<!-- /{name} -->)", page.read_text(encoding="utf-8"))
    if not match:
        raise SystemExit(f"{page} lacks <!-- {name} --> and <!-- /{name} -->")
    return match


def fill(page: Path, name: str, text: str) -> None:
    old = marked(page, name)
    page.write_text(f"{old.string[: old.start()]}\n\n{text.strip()}\n\n{old.string[old.end() :]}", encoding="utf-8")


def publish(name: str, passed: bool, when: str, options: argparse.Namespace) -> None:
    """The page credits its tables to one run, so it must not keep an older table, or take a newer one unlabelled."""
    text = (options.output / f"{name}.md").read_text(encoding="utf-8") if passed else "This benchmark failed.\n"
    fill(options.page, name, f"{text}\nThis is from a separate run, of {when}." if options.only else text)
    if passed and name in PLOTS:
        shutil.copy(options.output / PLOTS[name], options.page.parent)


def main() -> None:
    options = parse_options()
    names, failed = options.only or list(BENCHMARKS), []
    when, record = provenance.when(), provenance.record(options.peer_version)
    options.output.mkdir(parents=True, exist_ok=True)
    (options.output / "provenance.md").write_text(f"{record}\n", encoding="utf-8")
    if options.page:
        for name in names:
            marked(options.page, name)  # a missing comment must not wait half an hour to show
        if not options.only:
            fill(options.page, "provenance", record)
    for name in names:
        started = time.perf_counter()
        passed = run(name, options)
        print(f"{name}: {'done' if passed else 'FAILED'} in {time.perf_counter() - started:.0f} s", flush=True)
        if not passed:
            failed.append(name)
        if options.page:
            publish(name, passed, when, options)
    if failed:
        raise SystemExit(f"failed: {', '.join(failed)}")


if __name__ == "__main__":
    main()
