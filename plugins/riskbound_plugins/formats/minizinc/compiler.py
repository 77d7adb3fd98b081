"""Runs the `minizinc` program."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from riskbound import ConfigError, InputError
from riskbound.plugin import decode, in_file, read_bytes, tied_command
from riskbound_plugins.common.packed_names import extension_of, is_stored
from riskbound_plugins.formats.minizinc.flatzinc import FlatZinc, parse_flatzinc
from riskbound_plugins.formats.minizinc.merging import FIRST_MERGING_RELEASE, check_none_merged
from riskbound_plugins.formats.minizinc.source import code_of, without_constraints, without_output_marks

_LIBRARY = os.path.join(os.path.dirname(__file__), "library")
_FLATTEN = ("--compile", "--output-fzn-to-stdout", "--output-ozn-to-stdout")
_SET_VARIABLE = re.compile(r"^var set of ", re.MULTILINE)
_TESTED_RELEASE = (2, 6)
_ECHO = "import sys; sys.stdout.buffer.write(open('solution', 'rb').read())"


class Compiler:
    """Works on clean copies of the user's files. The compiler rejects a byte-order mark, and misreads CR line ends.

    Includes are pointed at copies too. An include path would not do: the compiler lists no variable found through one.
    """

    def __init__(self, path: str, text: str, data: Sequence[str], warn: Callable[[str], None]) -> None:
        self._warn = warn
        self._copies: dict[str, str] = {}  # the name of each original's copy
        self._texts: dict[str, str] = {}  # by those names
        self._arguments = [self._copy(path, ".mzn", text)]
        self._arguments += [self._copy(each, extension_of(each)) for each in data]
        # At -O1 the compiler drops a chance variable that it has fixed or found equal to another.
        self._arguments += ["-O0", "-I", _LIBRARY]

    def add(self, name: str, text: str) -> None:
        """Give the model one more file."""
        self._texts[name] = text
        self._arguments.append(name)

    def rewrite(self, change: Callable[[str], str]) -> None:
        """Change the text of every file but the data."""
        self._texts = {name: change(text) if name.endswith(".mzn") else text for name, text in self._texts.items()}

    def release(self) -> tuple[int, ...]:
        """The program's version, with a warning if it is later than the one that is tested."""
        found = re.search(r"version (\d+)\.(\d+)\.(\d+)", self.run("--version"))
        release = tuple(map(int, found.groups())) if found else _TESTED_RELEASE
        if release[:2] > _TESTED_RELEASE:
            self._warn(
                f"this is MiniZinc {release[0]}.{release[1]}, and riskbound is tested with 2.6; a later compiler can "
                "merge or drop variables, so check the answer"
            )
        return release

    def keep_every_variable(self) -> None:
        """Under the model's own output item the compiler drops what that does not mention, so a second mentions all."""
        code = "\n".join(code_of(text) for name, text in self._texts.items() if name.endswith(".mzn"))
        has_chance = re.search(r"\bchance\s*\(", code)
        if has_chance:  # nothing is printed, and the marks that the compiler adds then tell which are no expressions
            self.rewrite(without_output_marks)
        if has_chance or not re.search(r"\boutput\b", code):
            self._arguments += ["--output-mode", "dzn"]
            return
        names = [name.strip("'") for name in json.loads(self.run("--model-interface-only"))["output"]]
        shown = ", ".join(f"show('{name}')" for name in names)
        self.add("mentions.mzn", f"output if false then [{shown}] else [] endif;")

    def printed(self, solution: str) -> str:
        """What the model writes for a solution in FlatZinc's notation. Raises InputError if that fails.

        The model is run with a solver that only repeats the solution. A saved output model would be quicker, but from
        one MiniZinc 2.6 prints an enum in a string as a number.
        """
        executable = [sys.executable, "-I", "-S", "-c", _ECHO]
        self._texts["echo.msc"] = json.dumps({"id": "echo", "name": "echo", "version": "1", "executable": executable})
        self._texts["solution"] = f"{solution}\n----------\n"
        return self.run("--soln-sep", "", solver="./echo.msc")

    def run(self, *options: str, solver: str = "org.minizinc.mzn-fzn") -> str:
        """What the program prints. Raises InputError with what it says against the files."""
        program = shutil.which("minizinc")
        if program is None:
            raise ConfigError("MiniZinc models need the `minizinc` program; on Debian or Ubuntu: apt install minizinc")
        command = tied_command([os.path.abspath(program), "--solver", solver, *self._arguments, *options])
        with tempfile.TemporaryDirectory() as folder:
            for name, text in self._texts.items():
                Path(folder, name).write_text(text, encoding="utf-8")
            ran = subprocess.run(
                command, cwd=folder, capture_output=True, encoding="utf-8", errors="replace", check=False
            )
            message = ran.stderr.strip().partition("\nStack depth")[0]  # hundreds of frames follow an endless recursion
            for original, name in self._copies.items():
                message = message.replace(os.path.join(os.path.realpath(folder), name), original)
        if ran.returncode:
            raise InputError(f"the MiniZinc compiler says:\n{message or 'nothing, and stops abnormally'}")
        if "undefined result" in message:  # such as an index out of range, which makes its constraint false
            self._warn(f"the MiniZinc compiler says:\n{message}")
        return ran.stdout

    def _copy(self, path: str, suffix: str, text: str | None = None) -> str:
        def redirected(include: re.Match[str]) -> str:
            target = os.path.join(os.path.dirname(path), include[2])
            return f'{include[1]}"{self._copy(target, ".mzn")}"' if is_stored(target) else include[0]

        path = os.path.abspath(path)
        if path not in self._copies:
            name = self._copies[path] = f"file{len(self._copies)}{suffix}"
            with in_file(path):
                text = decode(read_bytes(path)) if text is None else text
            self._texts[name] = re.sub(r'(\binclude\s*)"([^"]+)"', redirected, text)
        return self._copies[path]


class Flattened(NamedTuple):
    """`declared` names the model's variables and arrays, and `indirect` those that are sets or optional.

    With an objective beside chance variables, `bare` is the model flattened without its constraints.
    """

    flat: FlatZinc
    declared: list[str]
    indirect: list[str]
    bare: FlatZinc | None
    compiler: Compiler


def flatten(path: str, text: str, data: Sequence[str], warn: Callable[[str], None]) -> Flattened:
    """The model with its data files. Raises InputError with what the compiler says against them."""
    compiler = Compiler(path, text, data, warn)
    release = compiler.release()
    types = json.loads(compiler.run("--model-types-only"))["var_types"]["vars"]
    compiler.keep_every_variable()
    written = compiler.run(*_FLATTEN)
    if _SET_VARIABLE.search(written):
        compiler.add("sets.mzn", 'include "nosets.mzn";')
        written = compiler.run(*_FLATTEN)
    flat, bare = parse_flatzinc(written), None
    if "chance" in flat.traces and release >= FIRST_MERGING_RELEASE:
        check_none_merged(compiler.run(*_FLATTEN, "--newfzn"))
    if flat.has_chance and flat.goal.name != "satisfy":
        compiler.rewrite(without_constraints)
        bare = parse_flatzinc(compiler.run(*_FLATTEN))
        for name, entry in flat.variables.items():
            if name in types and name in bare.variables and isinstance(entry.value, bool):
                entry.notes = bare.variables[name].notes  # a Boolean that is fixed has lost its place in the order
    indirect = [name for name in flat.rebuilt if types.get(name, {}).keys() & {"set", "optional"}]
    return Flattened(flat, list(types), indirect, bare, compiler)
