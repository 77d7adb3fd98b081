"""What every kind of model shares: it is the structure of its file."""

import json
from abc import ABC, abstractmethod
from typing import Any

from riskbound.base.disk import FilePath
from riskbound.base.documents import save_document


class Stored(ABC):
    """A thing that is the same as another when their files are."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """Return the content of its file, ready for JSON."""

    def save(self, path: FilePath) -> None:
        """Write it to a file. A save that is cut short leaves the old file as it was.

        Args:
            path: Where to write. The file is JSON if the name ends in `.json`, and otherwise YAML.

        Raises:
            InputError: The file cannot be written.
        """
        save_document(self.to_dict(), path)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Stored) and json.dumps(self.to_dict()) == json.dumps(other.to_dict())

    def __hash__(self) -> int:
        return hash(json.dumps(self.to_dict()))
