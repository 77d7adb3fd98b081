"""Runs the `minizinc` program."""

import json
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

from riskbound import ConfigError, InputError
from riskbound.plugin import decode, in_file, read_bytes, tied_command

_LIBRARY = os.path.join(os.path.dirname(__file__), "library")
# At -O1 the compiler drops a chance variable that it has fixed or found equal to another. Under the model's own output
# item it drops those that nothing mentions.
_FLATTEN = ("--compile", "-O0", "--output-mode", "dzn", "--output-fzn-to-stdout", "--output-ozn-to-stdout")


def flatten(path: str, text: str, data: Sequence[str], warn: Callable[[str], None]) -> tuple[str, list[str]]:
    """The FlatZinc with its output model, and the declared names."""
    program = shutil.which("minizinc")
    if program is None:
        raise ConfigError("MiniZinc models need the `minizinc` program; on Debian or Ubuntu: apt install minizinc")
    with tempfile.TemporaryDirectory() as folder:
        copies = _Copies(os.path.realpath(folder))
        files = [copies.of(path, ".mzn", text), *(copies.of(each, Path(each).suffix.lower()) for each in data)]

        def run(*options: str) -> str:
            command = [program, "--solver", "org.minizinc.mzn-fzn", "-I", _LIBRARY, *options, *files]
            ran = subprocess.run(
                tied_command(command), capture_output=True, encoding="utf-8", errors="replace", check=False
            )
            message = ran.stderr.strip()
            for original, copy in copies.made.items():
                message = message.replace(copy, original)
            if ran.returncode:
                raise InputError(f"the MiniZinc compiler says:\n{message}")
            if "undefined result" in message:  # such as an index out of range, which makes its constraint false
                warn(f"the MiniZinc compiler says:\n{message}")
            return ran.stdout

        return run(*_FLATTEN), list(json.loads(run("--model-types-only"))["var_types"]["vars"])


class _Copies:
    """Clean copies of the user's files. The compiler rejects a byte-order mark, and misreads CR line ends.

    Includes are pointed at copies too. An include path would not do: the compiler lists no variable found through one.
    """

    def __init__(self, folder: str) -> None:
        self.folder, self.made = folder, dict[str, str]()

    def of(self, path: str, suffix: str, text: str | None = None) -> str:
        def redirected(include: re.Match[str]) -> str:
            target = os.path.join(os.path.dirname(path), include[2])
            return (
                f'{include[1]}"{os.path.basename(self.of(target, ".mzn"))}"' if os.path.isfile(target) else include[0]
            )

        path = os.path.abspath(path)
        if path not in self.made:
            self.made[path] = os.path.join(self.folder, f"file{len(self.made)}{suffix}")
            with in_file(path):
                text = decode(read_bytes(path)) if text is None else text
            Path(self.made[path]).write_text(re.sub(r'(\binclude\s*)"([^"]+)"', redirected, text), encoding="utf-8")
        return self.made[path]
