"""What every kind of model shares: it is the structure of its file."""

import json
from abc import ABC, abstractmethod
from typing import Any

from riskbound.files.disk import FilePath


class Stored(ABC):
    _KIND = "decision"

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """The structure of its file, ready for JSON."""

    def _slips(self) -> list[str]:
        return []

    def save(self, path: FilePath) -> None:
        """Write it, atomically: JSON if the name ends in .json, else YAML."""
        from riskbound.files.documents import save_document

        save_document(self.to_dict(), path)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Stored) and json.dumps(self.to_dict()) == json.dumps(other.to_dict())

    def __hash__(self) -> int:
        return hash(json.dumps(self.to_dict()))
