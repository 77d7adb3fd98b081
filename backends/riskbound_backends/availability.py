"""Whether a library can be imported."""

import importlib
from collections.abc import Callable

from riskbound.runtime.memory import is_out_of_memory


def needs_module(module: str, hint: str) -> Callable[[], str | None]:
    def reason() -> str | None:
        try:
            importlib.import_module(module)
        except ImportError as error:
            if is_out_of_memory(error):
                raise
            return f"{error}; {hint}"
        return None

    return reason
