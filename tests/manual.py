"""Runs the examples on a page of the manual. CONTRIBUTING.md says how to write one.

To refresh the output that pages show: PYTHONPATH=tests python -m manual PAGE...
"""

import contextlib
import io
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import textwrap
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[1]
FENCE = re.compile(r"^( *)```(\w*)\n(.*?)^\1```\n", re.S | re.M)
FILE_NAME = re.compile(r"(?:#|%|//) ([\w./-]+\.\w+)\n")
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n", re.M)
SHOW_EXIT_CODE = "echo $?"
SET_UP_PROGRAMS = ("make", "pip", "tox", "git", "cibuildwheel")


@dataclass
class Block:
    language: str
    code: str
    indent: str
    start: int
    end: int
    line: int


@dataclass
class Difference:
    """A stretch of the page, and what it would say if it showed the real output."""

    start: int
    end: int
    line: int
    real: str


class BrokenExampleError(Exception):
    """An example that no new output can mend."""


def blocks_of(text):
    for found in FENCE.finditer(text):
        indent, language, code = found.groups()
        line = text.count("\n", 0, found.start()) + 1
        yield Block(language, textwrap.dedent(code) if indent else code, indent, *found.span(), line)


def fenced(language, code, indent):
    return textwrap.indent(f"```{language}\n{code}```\n", indent)


def matches(shown, real):
    """Three dots stand for any text, and on a line of their own for any lines."""
    pieces = re.split(r"^ *\.\.\.\n|\.\.\.", shown, flags=re.M)
    return re.fullmatch(".*".join(map(re.escape, pieces)), real, re.S) is not None


def tidy(output):
    return "".join(line.rstrip() + "\n" for line in output.splitlines())


class Reader:
    """Follows a page from the top, as someone would who typed its examples in the working folder."""

    def __init__(self, text):
        self.text = text
        self.names = {"__name__": "__main__"}
        self.differences = []
        self.left_out = []

    def follow(self):
        ahead = list(blocks_of(self.text))
        while ahead:
            block = ahead.pop(0)
            try:
                self.take(block, ahead)
            except Exception as error:
                raise BrokenExampleError(f"line {block.line}: {error}") from error

    def take(self, block, ahead):
        if named := FILE_NAME.match(block.code):
            if named[1].startswith("examples/"):
                self.compare_excerpt(Path(named[1]), block.code[named.end() :])
            elif block.language == "diff":
                self.edit(Path(named[1]), block.code[named.end() :])
            else:
                self.save(Path(named[1]), block, ahead)
        elif block.language == "console":
            self.run_commands(block)
        elif block.language == "python":
            self.run_python(block, ahead.pop(0) if ahead and ahead[0].language == "text" else None)
        elif block.language == "sh":
            self.check_set_up(block)
        elif block.language != "figure":
            raise BrokenExampleError(f"nothing runs this `{block.language}` block")

    def compare_excerpt(self, path, shown):
        if not matches(f"...\n{shown}...\n", path.read_text(encoding="utf-8")):
            raise BrokenExampleError(f"{path} does not say this")

    def save(self, path, block, ahead):
        if not any(path.stem in later.code for later in ahead):
            raise BrokenExampleError(f"no later example uses {path}")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(block.code.partition("\n")[2] if block.language == "json" else block.code, encoding="utf-8")

    def edit(self, path, changes):
        text = path.read_text(encoding="utf-8")
        for hunk in changes.split("...\n"):
            lines = hunk.splitlines(keepends=True)
            old = "".join(line[1:] for line in lines if line[0] != "+")
            new = "".join(line[1:] for line in lines if line[0] != "-")
            if text.count(old) != 1:
                raise BrokenExampleError(f"{path} does not have this just once:\n{old}")
            text = text.replace(old, new)
        path.write_text(text, encoding="utf-8")

    def check_set_up(self, block):
        makefile = (ROOT / "Makefile").read_text(encoding="utf-8")
        for line in block.code.splitlines():
            program, *words = line.partition("#")[0].split()
            if program not in SET_UP_PROGRAMS:
                raise BrokenExampleError(f"`{line}` belongs in a console block, with its output")
            if program == "make" and any(f"\n{word}:" not in makefile for word in words if "=" not in word):
                raise BrokenExampleError(f"`{line}` names no target of the Makefile")

    def run_python(self, block, shown):
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(block.code, self.names)
        real = tidy(printed.getvalue())
        if matches(shown.code if shown else "", real):
            return
        output = fenced("text", real, block.indent)
        if shown:
            self.differences.append(Difference(shown.start, shown.end, shown.line, output))
        else:
            self.differences.append(Difference(block.end, block.end, block.line, "\n" + output))

    def run_commands(self, block):
        if ".mzn" in block.code and not shutil.which("minizinc"):
            self.left_out.append("the minizinc program is not installed")
            return
        before, *parts = COMMAND.split(block.code)
        if before or not parts:
            raise BrokenExampleError("a console block starts with `$ `")
        commands, outputs = parts[::2], parts[1::2]
        transcript, exit_code = "", 0
        for command, shown, following in zip(commands, outputs, [*commands[1:], None], strict=True):
            exit_code, real = (0, f"{exit_code}\n") if command == SHOW_EXIT_CODE else run(command)
            if exit_code and following != SHOW_EXIT_CODE:
                raise BrokenExampleError(f"`{command}` exits with {exit_code}:\n{real}")
            transcript += f"$ {command}\n{shown if matches(shown, real) else real}"
        if transcript != block.code:
            real = fenced("console", transcript, block.indent)
            self.differences.append(Difference(block.start, block.end, block.line, real))


def run(command):
    """The exit code of a shell command, and all that it printed."""
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    done = subprocess.run(
        ["bash", "-o", "pipefail", "-c", command],
        env={**os.environ, "PATH": path, "PYTHONUNBUFFERED": "1", "COLUMNS": "100"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        timeout=300,
    )
    return done.returncode, tidy(done.stdout)


def follow(text):
    """Runs a page's examples in a scratch folder that holds a copy of examples/."""
    reader = Reader(text)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copytree(ROOT / "examples", "examples")
        reader.follow()
    return reader


def refreshed(text):
    for difference in reversed(follow(text).differences):
        text = text[: difference.start] + difference.real + text[difference.end :]
    return text


if __name__ == "__main__":
    for page in map(Path, sys.argv[1:]):
        page.write_text(refreshed(page.read_text(encoding="utf-8")), encoding="utf-8")
