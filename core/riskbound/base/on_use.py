"""Names of a public module that are imported only when they are asked for."""

import importlib
import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Any


def loader(face: str, names_by_module: Mapping[str, Sequence[str]]) -> Callable[[str], Any]:
    """A `__getattr__` for the module called `face`. The modules are named from the package down."""
    homes = {name: module for module, names in names_by_module.items() for name in names}

    def load(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {face!r} has no attribute {name!r}")
        item = getattr(importlib.import_module(f"riskbound.{homes[name]}"), name)
        setattr(sys.modules[face], name, item)
        return item

    return load
