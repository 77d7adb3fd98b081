"""A Dask cluster. Its scheduler runs a lost task again, and each future is collected once."""

from collections.abc import Callable, Iterator, Sequence
from importlib.util import find_spec
from typing import Any

from riskbound import ConfigError
from riskbound.plugin import Context, PluginInfo, Setting

_SECONDS_BETWEEN_LOOKS = 1

INFO = PluginInfo(
    summary="a Dask cluster whose workers have riskbound installed",
    settings={"address": Setting("", "the scheduler's address, such as tcp://host:8786")},
    unavailable=lambda: None if find_spec("distributed") else "Dask is not installed; riskbound's `dask` extra adds it",
)


def run_all(function: Callable[[Any], Any], tasks: Sequence[Any], context: Context) -> Iterator[tuple[int, Any]]:
    """Submits every task at once, and yields each one's number and result as it finishes."""
    from concurrent.futures import CancelledError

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
        finished = as_completed(futures, loop=client.loop)
        for left in range(len(futures), 0, -1):
            try:
                future, result = _next_watching(finished, client, _waiting(address, left, len(futures)), context)
            except CancelledError:
                raise ConfigError(f"the Dask scheduler at {address} stopped or cancelled the tasks") from None
            future.release()  # or the scheduler would run it again when its worker leaves
            yield numbers[future.key], result


def _next_watching(finished: Any, client: Any, warning: str, context: Context) -> tuple[Any, Any]:
    """The next future to finish, and its result. Gives the warning if the wait finds no workers.

    The fetch is watched too, since a result can vanish with its worker after its task has finished.
    """
    import asyncio
    from concurrent.futures import wait

    async def fetch() -> tuple[Any, Any]:
        future = await anext(finished)
        return future, await future

    fetching = asyncio.run_coroutine_threadsafe(fetch(), client.loop.asyncio_loop)
    while not wait([fetching], _SECONDS_BETWEEN_LOOKS).done:
        if _has_no_workers(client):
            context.warn(warning)  # which drops a repeat
    return fetching.result()


def _has_no_workers(client: Any) -> bool:
    try:
        return client.status == "running" and not client.nthreads()
    except OSError:  # the scheduler is gone, which the fetch will report
        return False


def _waiting(address: str, left: int, total: int) -> str:
    return (
        f"waiting for Dask workers: the scheduler at {address} has none, with {left} of {total} tasks left; "
        f"start one with `dask worker {address} --nthreads 1`, or stop and run without Dask"
    )
