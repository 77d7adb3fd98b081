"""The matrix file, and the runs that it asks for."""

import glob
import hashlib
import itertools
import json
import os
from dataclasses import dataclass
from typing import Any

from riskbound.base.disk import read_bytes
from riskbound.base.errors import ConfigError, InputError, brief, in_file, inside
from riskbound.base.version import VERSION
from riskbound.framework.config import NAMED, check_config, read_config, read_toml
from riskbound.framework.registry import Registry
from riskbound.model import fields

_KEYS = ("problems", "configs", "seeds", "time_limit", "memory_limit")


@dataclass(frozen=True)
class Task:
    """One run: a problem under a config, with a seed for Python's hashing. `content` is the problem's file."""

    problem: str
    config: str
    seed: int
    path: str
    content: bytes
    settings: dict[str, Any]
    time_limit: float
    memory_limit: float

    @property
    def key(self) -> str:
        """A run is resumed while this holds. It covers neither plugins' code nor files that the problem names."""
        facts = [self.problem, self.config, self.seed, self.settings, self.time_limit, self.memory_limit, VERSION]
        described = json.dumps(facts, sort_keys=True).encode()
        return hashlib.sha256(described + self.content).hexdigest()[:24]


def read_matrix(path: str) -> list[Task]:
    """A task for each problem, config and seed in the TOML file. Its patterns are relative to its folder."""
    with in_file(path):
        return _tasks(read_toml(path), os.path.dirname(os.path.abspath(path)))


def _tasks(table: dict[str, Any], folder: str) -> list[Task]:
    top = fields.record(table, _KEYS, required=("problems", "configs"))
    problems = _problems(top["problems"], folder)
    configs = {name: _settings(name, entry) for name, entry in fields.mapping(top["configs"], "configs").items()}
    seconds = float(fields.exact(top.get("time_limit", 60), "time_limit"))
    mebibytes = float(fields.exact(top.get("memory_limit", 4096), "memory_limit"))
    seeds = fields.sequence(top.get("seeds", [0]), "seeds")
    seeds_are_sound = bool(seeds) and all(type(seed) is int and 0 <= seed < 2**32 for seed in seeds)
    if not (configs and seconds > 0 and mebibytes > 0 and seeds_are_sound):
        raise InputError("a matrix needs a config, limits above 0, and seeds that are whole numbers from 0")
    tasks = []
    for problem, config, seed in itertools.product(problems, configs, dict.fromkeys(seeds)):
        path = os.path.join(folder, problem)
        tasks.append(Task(problem, config, seed, path, problems[problem], configs[config], seconds, mebibytes))
    return tasks


def _problems(patterns: object, folder: str) -> dict[str, bytes]:
    """The content of each file that a pattern matches, by its path from the folder."""
    problems = {}
    for index, pattern in enumerate(fields.sequence(patterns, "problems")):
        found = glob.glob(fields.name(pattern, "problems", index), root_dir=folder, recursive=True)
        if not found:
            raise InputError(f"no file matches {brief(pattern)}", ("problems", index))
        for name in sorted(found):
            problems[name] = read_bytes(os.path.join(folder, name))
    return problems


def _settings(name: str, entry: Any) -> dict[str, Any]:
    with inside("configs", name):
        is_named = isinstance(entry, str) and entry in NAMED
        source = entry if is_named else fields.mapping(entry)
        try:
            return check_config(read_config(source), Registry())
        except ConfigError as error:
            raise InputError(str(error)) from None
