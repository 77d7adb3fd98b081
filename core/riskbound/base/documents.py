"""JSON and YAML text to and from plain data, with exact decimals and no duplicate keys."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import Any

from riskbound.base.disk import FilePath, write_atomically
from riskbound.base.errors import InputError, brief
from riskbound.base.packing import without_packing_suffix


def parse_document(text: str, path: str) -> Any:
    """Parse JSON or YAML.

    Args:
        text: The document.
        path: Its file's name, which is not opened. If it ends in .json, text that begins as JSON gets no second chance
            as YAML.

    Returns:
        Plain data, with a `Decimal` for each number that is not an integer.

    Raises:
        InputError: The text is empty or malformed, or has a key twice.
    """
    if not text.strip():
        raise InputError("the file is empty")
    is_named_json = without_packing_suffix(path).lower().endswith(".json")
    if text.lstrip()[0] in "{[" or (is_named_json and text.lstrip()[0] == "/"):
        try:
            return _parse_json(text)
        except InputError:
            if is_named_json:
                raise
    from riskbound.base.yaml_text import parse_yaml

    return parse_yaml(text)


@contextmanager
def located(text: str) -> Iterator[None]:
    """Add the line to any `InputError` from a `with` block, by finding the error's place in a document.

    Only errors ask, so reading need track no lines. An error that already names a file is left alone.

    Args:
        text: The JSON or YAML that the block is reading.
    """
    try:
        yield
    except InputError as error:
        from riskbound.base.yaml_text import cut_at, locate

        if error.file is None:
            error.place, error.cause = cut_at(text, error.place) or (error.place, error.cause)
            error.line = error.line or locate(text, error.place)
        raise


def save_document(document: dict[str, Any], path: FilePath) -> None:
    """Write plain data atomically: as JSON if the name ends in .json, else as YAML."""
    if os.fspath(path).lower().endswith(".json"):
        text = json.dumps(document, indent=1, ensure_ascii=False) + "\n"
    else:
        from riskbound.base.yaml_text import dump_yaml

        text = dump_yaml(document)
    write_atomically(path, [text.encode("utf-8", errors="backslashreplace")])


def _parse_json(text: str) -> Any:
    try:
        return json.loads(text, parse_float=Decimal, object_pairs_hook=_without_duplicates)
    except json.JSONDecodeError as error:
        from riskbound.base.hints import json_hint

        cause = json_hint(text, error.pos) or error.msg
        raise InputError(f"not valid JSON: {cause} (column {error.colno})", line=error.lineno) from None
    except RecursionError:
        raise InputError("the JSON nests too deeply") from None
    except (ValueError, ArithmeticError):
        raise InputError("the JSON holds a number with too many digits") from None
    except InputError as duplicate:
        from riskbound.base.yaml_text import duplicate_line

        duplicate.line = duplicate_line(text)
        raise


def _without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries = dict(pairs)
    if len(entries) < len(pairs):
        seen = set()
        for key, _ in pairs:
            if key in seen:
                raise InputError(f"the key {brief(key)} appears twice")
            seen.add(key)
    return entries
