"""XML as a small tree with line numbers. No entity is ever expanded or fetched."""

import re
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NoReturn
from xml.parsers import expat

from riskbound import limits
from riskbound.errors import InputError
from riskbound.files.disk import decode
from riskbound.model import fields

_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}encoding\s*=\s*["']([\w.-]+)""")


@dataclass
class Element:
    """Tags and attribute names are in lower case, without a namespace prefix."""

    tag: str
    attributes: dict[str, str]
    line: int
    children: list["Element"] = field(default_factory=list)
    text: str = ""

    def all(self, *path: str) -> list["Element"]:
        found = [self]
        for tag in path:
            found = [child for element in found for child in element.children if child.tag == tag]
        return found

    def one(self, *path: str) -> "Element":
        found = self.all(*path)
        if len(found) != 1:
            self.fail(f"<{self.tag}> needs one <{path[-1]}> and has {len(found)}")
        return found[0]

    def attribute(self, name: str) -> str:
        if name not in self.attributes:
            self.fail(f"<{self.tag}> lacks the attribute {name!r}")
        return self.attributes[name]

    def numbers(self, text: str | None = None) -> list[Fraction]:
        """The numbers in the given text, or else in its own."""
        try:
            return [fields.exact(word) for word in (self.text if text is None else text).split()]
        except InputError as error:
            self.fail(error.cause)

    def fail(self, cause: str) -> NoReturn:
        raise InputError(cause, line=self.line)


def parse_xml(data: bytes) -> Element:
    parser = expat.ParserCreate("utf-8")
    stack, texts = [Element("", {}, 0)], [list[str]()]

    def refuse(cause: str) -> NoReturn:
        raise InputError(cause, line=parser.CurrentLineNumber)

    def start(tag: str, attributes: dict[str, str]) -> None:
        if len(stack) > limits.NESTING:
            refuse(f"the file nests deeper than {limits.NESTING} levels")
        plain = {name.rpartition(":")[2].lower(): value for name, value in attributes.items()}
        stack.append(Element(tag.rpartition(":")[2].lower(), plain, parser.CurrentLineNumber))
        stack[-2].children.append(stack[-1])
        texts.append([])

    def end(_: str) -> None:
        stack.pop().text = "".join(texts.pop()).strip()

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = lambda text: texts[-1].append(text)
    parser.EntityDeclHandler = lambda name, *_: refuse(f"the file declares the entity {name!r}; entities are not read")
    parser.SkippedEntityHandler = lambda name, *_: refuse(f"the file uses the entity {name!r}; entities are not read")
    text = _text_of(data)
    blank = text[: len(text) - len(text.lstrip())].count("\n")  # expat wants the declaration on the first byte
    try:
        parser.Parse(("\n" * blank + re.sub(r"^<\?xml[^>]*>", "", text.lstrip())).encode(), True)
    except expat.ExpatError as error:
        raise InputError(f"not valid XML: {expat.errors.messages[error.code]}", line=error.lineno) from None
    return stack[0].children[0]


def _text_of(data: bytes) -> str:
    declared = _DECLARED.match(data)
    if declared is None or declared[1].lower().startswith((b"utf", b"us-ascii")):
        return decode(data)
    try:
        return decode(data.decode(declared[1].decode()).encode())
    except (LookupError, ValueError):
        raise InputError(f"the file is not in its declared encoding, {declared[1].decode()}", line=1) from None
