"""A Dask cluster. Its scheduler runs a lost task again, and each future is collected once."""

from collections.abc import Callable, Iterator, Sequence
from importlib.util import find_spec
from typing import Any

from riskbound import ConfigError
from riskbound.plugin import Context, PluginInfo, Setting

INFO = PluginInfo(
    summary="a Dask cluster whose workers have riskbound installed",
    settings={"address": Setting("", "the scheduler's address, such as tcp://host:8786")},
    unavailable=lambda: None if find_spec("distributed") else "Dask is not installed; riskbound's `dask` extra adds it",
)


def run_all(function: Callable[[Any], Any], tasks: Sequence[Any], context: Context) -> Iterator[tuple[int, Any]]:
    """Submits every task at once, and yields each one's number and result as it finishes."""
    from distributed import Client, as_completed

    address = context.setting("executor", "dask", "address")
    if not address:
        raise ConfigError("executor=dask needs the scheduler's address: --set dask.address=tcp://HOST:PORT")
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ConfigError(f"cannot reach the Dask scheduler at {address}: {error}") from None
    with client:
        futures = [client.submit(function, task, pure=False) for task in tasks]
        numbers = {future.key: number for number, future in enumerate(futures)}
        for future in as_completed(futures, loop=client.loop):
            yield numbers[future.key], future.result()
