"""Whether a library can be imported."""

import importlib
from collections.abc import Callable


def needs_module(module: str, hint: str) -> Callable[[], str | None]:
    def reason() -> str | None:
        try:
            importlib.import_module(module)
        except ImportError as error:
            return f"{error}; {hint}"
        return None

    return reason
