"""YAML by the 1.2 core schema: yes, no, on, off and 1:30 are text, 010 is ten, and 1e-3 is a number.

Data is built from the parser's events, which keeps nesting and aliases bounded and runs no constructor.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, cast

import yaml

from riskbound.base.errors import InputError, Place, brief
from riskbound.base.limits import Limits

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_INTEGER = re.compile(r"[-+]?[0-9]{1,400}")
_DECIMAL = re.compile(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]{1,9})?")
_WORDS: dict[str, Any] = dict.fromkeys(("", "~", "null", "Null", "NULL"))
_WORDS |= dict.fromkeys(("true", "True", "TRUE"), True) | dict.fromkeys(("false", "False", "FALSE"), False)
_STANDARD_TAG = "tag:yaml.org,2002:"


def parse_yaml(text: str) -> Any:
    try:
        return _Reader(text).document()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else None
        opened = f" ({error.context} from line {error.context_mark.line + 1})" if error.context_mark else ""
        raise InputError(f"not valid YAML: {error.problem}{opened}", line=line) from None
    except yaml.YAMLError as error:
        raise InputError(f"not valid YAML: {str(error).splitlines()[0]}") from None


def locate(text: str, place: Place) -> int | None:
    """The line of the deepest part of the place that the text has. JSON reads as YAML too."""
    lines = _read_leniently(text).lines
    place = tuple(map(str, place))
    return next((lines[place[:end]] for end in range(len(place), 0, -1) if place[:end] in lines), None)


def duplicate_line(text: str) -> int | None:
    return _read_leniently(text).failed_at


def _read_leniently(text: str) -> "_Reader":
    # YAML forbids tabs where JSON allows them, and surrogate pairs.
    reader = _Reader(re.sub(r"\\u[dD]", r"\\u0", text.replace("\t", " ")), track=True)
    try:
        reader.document()
    except InputError as error:
        reader.failed_at = error.line
    except yaml.YAMLError:
        pass
    return reader


@dataclass
class _Anchored:
    data: Any
    size: int


class _Reader:
    def __init__(self, text: str, track: bool = False) -> None:
        self.events: Iterator[Any] = yaml.parse(text, Loader=_LOADER)
        self.anchors: dict[str, _Anchored] = {}
        self.size = self.copied = 0
        self.track = track
        self.lines: dict[Place, int] = {}
        self.failed_at: int | None = None

    def document(self) -> Any:
        documents: list[Any] = []
        for event in self.events:
            if isinstance(event, yaml.DocumentStartEvent):
                data = self.node(next(self.events), ())
                if data is not None and documents:
                    raise _error("the file holds more than one YAML document", event)
                documents += [] if data is None else [data]
        if not documents:
            raise InputError("the file is empty")
        return documents[0]

    def node(self, event: Any, place: Place) -> Any:
        if self.track:
            self.lines.setdefault(place, event.start_mark.line + 1)
        if isinstance(event, yaml.AliasEvent):
            return self.alias(event)
        if len(place) > Limits.NESTING:
            raise _error(f"the file nests deeper than {Limits.NESTING} levels", event)
        if event.tag and event.tag.removeprefix(_STANDARD_TAG) not in ("str", "int", "float", "bool", "seq", "map"):
            raise _error(f"the tag {event.tag} is not supported; quote text that starts with '!'", event)
        before = self.size
        self.size += 1
        data: Any
        if isinstance(event, yaml.ScalarEvent):
            data = event.value if event.style or event.tag == _STANDARD_TAG + "str" else _plain(event.value)
        elif isinstance(event, yaml.SequenceStartEvent):
            data = []
            while not isinstance(item := next(self.events), yaml.SequenceEndEvent):
                data.append(self.node(item, (*place, str(len(data)))))
        else:
            data = self.mapping(place)
        if event.anchor:
            self.anchors[event.anchor] = _Anchored(data, self.size - before)
        return data

    def alias(self, event: Any) -> Any:
        if event.anchor not in self.anchors:
            raise _error(f"the alias *{event.anchor} names no finished anchor", event)
        anchored = self.anchors[event.anchor]
        self.size += anchored.size
        self.copied += anchored.size
        if self.copied > Limits.ALIAS_GROWTH:
            raise _error(f"aliases copy more than {Limits.ALIAS_GROWTH:,} items", event)
        return anchored.data

    def mapping(self, place: Place) -> dict[str, Any]:
        entries: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise _error("a key must be plain text", event)
            key, mark = event.value, cast(Any, event.start_mark)
            if key in entries:
                raise _error(f"the key {brief(key)} appears twice", event)
            if self.track:
                self.lines[(*place, key)] = mark.line + 1
            data = self.node(next(self.events), (*place, key))
            if key != "<<" or event.style:
                entries[key] = data
                continue
            for source in data if isinstance(data, list) else [data]:
                if not isinstance(source, dict):
                    raise _error("<< merges only mappings", event)
                merged |= {name: item for name, item in source.items() if name not in merged}
        return merged | entries


def _error(cause: str, event: Any) -> InputError:
    return InputError(cause, line=event.start_mark.line + 1)


def _plain(text: str) -> Any:
    if text in _WORDS:
        return _WORDS[text]
    if _INTEGER.fullmatch(text):
        return int(text)
    return Decimal(text) if _DECIMAL.fullmatch(text) else text


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_text(self, text: str) -> yaml.ScalarNode:
        ambiguous = not isinstance(_plain(text), str) or not text.isprintable()
        return self.represent_scalar(_STANDARD_TAG + "str", text, style='"' if ambiguous else None)


_Dumper.add_representer(str, _Dumper.represent_text)


def dump_yaml(document: dict[str, Any]) -> str:
    return yaml.dump(document, Dumper=_Dumper, sort_keys=False, allow_unicode=True, default_flow_style=None, width=120)
