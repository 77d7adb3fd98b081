"""Modules that may be missing: other people's libraries, and compiled parts where there was no C++ compiler."""

import importlib
from collections.abc import Callable

from riskbound.base.memory import is_out_of_memory


def needs_module(module: str, hint: str | None = None) -> Callable[[], str | None]:
    """Make a `PluginInfo.unavailable` check for a plugin that cannot run without a module.

    Args:
        module: The name to import. The check imports it.
        hint: How to get it. Without one, the module is taken to be a compiled part of the plugin.

    Returns:
        A function that gives the reason why the import fails, or None if it succeeds.
    """

    def reason() -> str | None:
        try:
            importlib.import_module(module)
        except ImportError as error:
            if is_out_of_memory(error):
                raise
            if hint is None:
                return "its compiled part was not built; install a C++ compiler and reinstall riskbound"
            return f"{error}; {hint}"
        return None

    return reason
