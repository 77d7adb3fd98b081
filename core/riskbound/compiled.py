"""The Cython modules are optional: without a C++ compiler the install still succeeds."""

import importlib
from collections.abc import Callable

from riskbound.runtime.memory import is_out_of_memory


def needs_compiled(module: str) -> Callable[[], str | None]:
    """A PluginInfo.unavailable check for a plugin that cannot run without the module."""

    def reason() -> str | None:
        try:
            importlib.import_module(module)
        except ImportError as error:
            if is_out_of_memory(error):
                raise
            return "its compiled part was not built; install a C++ compiler and reinstall riskbound"
        return None

    return reason
