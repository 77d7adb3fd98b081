"""The matrix file, and the runs that it asks for."""

import glob
import hashlib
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


@dataclass(frozen=True)
class Task:
    """A run is resumed while its `key` holds. That covers neither plugins' code nor files that the problem names."""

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
        facts = [self.problem, self.config, self.seed, self.settings, self.time_limit, self.memory_limit, VERSION]
        return hashlib.sha256(json.dumps(facts, sort_keys=True).encode() + self.content).hexdigest()[:24]


def read_matrix(path: str) -> list[Task]:
    with in_file(path):
        return _tasks(read_toml(path), os.path.dirname(os.path.abspath(path)))


def _tasks(table: dict[str, Any], folder: str) -> list[Task]:
    top = fields.record(table, ("problems", "configs", "seeds", "time_limit", "memory_limit"), ("problems", "configs"))
    problems: dict[str, bytes] = {}
    for index, pattern in enumerate(fields.sequence(top["problems"], "problems")):
        found = sorted(glob.glob(fields.name(pattern, "problems", index), root_dir=folder, recursive=True))
        if not found:
            raise InputError(f"no file matches {brief(pattern)}", ("problems", index))
        problems |= {name: read_bytes(os.path.join(folder, name)) for name in found}
    configs = {name: _settings(name, entry) for name, entry in fields.mapping(top["configs"], "configs").items()}
    limits = [
        float(fields.exact(top.get(key, default), key)) for key, default in (("time_limit", 60), ("memory_limit", 4096))
    ]
    seeds = fields.sequence(top.get("seeds", [0]), "seeds")
    if (
        min(limits) <= 0
        or not all(type(seed) is int and 0 <= seed < 2**32 for seed in seeds)
        or not (seeds and configs)
    ):
        raise InputError("a matrix needs a config, limits above 0, and seeds that are whole numbers from 0")
    return [
        Task(problem, config, seed, os.path.join(folder, problem), content, settings, *limits)
        for problem, content in problems.items()
        for config, settings in configs.items()
        for seed in dict.fromkeys(seeds)
    ]


def _settings(name: str, entry: Any) -> dict[str, Any]:
    with inside("configs", name):
        try:
            return check_config(
                read_config(entry if isinstance(entry, str) and entry in NAMED else fields.mapping(entry)), Registry()
            )
        except ConfigError as error:
            raise InputError(str(error)) from None
