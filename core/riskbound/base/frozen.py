"""A mapping that cannot change, for results. Unlike MappingProxyType it can cross processes."""

from collections.abc import ItemsView, Iterator, Mapping, ValuesView
from typing import Any, TypeVar

K = TypeVar("K")
V = TypeVar("V")


class FrozenMap(Mapping[K, V]):
    """A read-only copy of a mapping, which prints as a dictionary does."""

    def __init__(self, entries: Mapping[K, V] | None = None) -> None:
        self._entries = dict(entries or {})

    def __getitem__(self, key: K) -> V:
        return self._entries[key]

    def __iter__(self) -> Iterator[K]:
        return iter(self._entries)

    def items(self) -> ItemsView[K, V]:
        """The dictionary's own view, which is faster than the one that Mapping supplies."""
        return self._entries.items()

    def values(self) -> ValuesView[V]:
        """The dictionary's own view, as for `items`."""
        return self._entries.values()

    def __contains__(self, key: object) -> bool:
        return key in self._entries

    def __len__(self) -> int:
        return len(self._entries)

    def __repr__(self) -> str:
        return repr(self._entries)


def frozen(item: Any) -> Any:
    """The item with each dictionary in it, and in its plain tuples, made a FrozenMap."""
    if type(item) is dict:
        return FrozenMap({key: frozen(entry) for key, entry in item.items()})
    if type(item) is tuple:
        return tuple(map(frozen, item))
    return item
