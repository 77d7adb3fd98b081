"""The one way up. Methods such as `to_dot` are released on objects that live below the code that draws them."""

from typing import Any


def views() -> Any:
    """The module with everything that such methods call."""
    from riskbound.views import conveniences

    return conveniences
