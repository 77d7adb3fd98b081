"""Files as they come in practice: saved by another editor, damaged, or of some other kind altogether."""

import codecs
import random
import re

_PIECES = re.compile(rb"[\w.]+|\s+|.", re.DOTALL)  # words, gaps and signs
_DECLARED_UTF8 = re.compile(r"""(<\?xml[^>]*encoding=["'])utf-8""", re.IGNORECASE)
_ODD_NUMBERS = [b"0", b"-1", b"1.5", b"1e999", b"nan", b"inf", b"1/0", b"9" * 30, b"9" * 5000, "²".encode()]
_ODD_SIGNS = [b"", b"\n", b"\0", b"\xff", b"*", b'"', b"()", b"[]", b"{}", b"null", b"<a/>", b"&x;", b"(" * 2000]

# Beginnings on which a reader or a recogniser is likely to trip.
JUNK = [
    b"",
    b" \n",
    b"\0",
    b"\xff\xfe\xfd",
    b"caf\xe9",
    codecs.BOM_UTF8,
    codecs.BOM_UTF16_BE + b"\xd8\x00",
    b"{",
    b"[]",
    b"[" * 2000,
    b"<",
    b"<a/>",
    b"0",
    b"9" * 5000,
]


def variants(data: bytes) -> dict[str, bytes]:
    """The same text as other editors save it, by name. There are none of a file that is not UTF-8 text."""
    try:
        text = data.decode("utf-8-sig").replace("\r\n", "\n")
    except UnicodeDecodeError:
        return {}
    if "\0" in text:
        return {}
    return {
        "a byte order mark": text.encode("utf-8-sig"),
        "CRLF line ends": text.replace("\n", "\r\n").encode(),
        "UTF-16": _DECLARED_UTF8.sub(r"\1UTF-16", text).encode("utf-16"),
    }


def damaged_copies(data: bytes, rng: random.Random) -> list[bytes]:
    """One copy that is cut short, and one each with a piece lost, misplaced, or replaced by something odd."""
    pieces = _PIECES.findall(data) or [b""]
    cut_short = data[: rng.randint(0, len(data))]
    replacements = [b"", rng.choice(pieces), rng.choice(_ODD_NUMBERS), rng.choice(_ODD_SIGNS)]
    return [cut_short, *(_with_one_replaced(pieces, replacement, rng) for replacement in replacements)]


def _with_one_replaced(pieces: list[bytes], replacement: bytes, rng: random.Random) -> bytes:
    place = rng.randrange(len(pieces))
    return b"".join([*pieces[:place], replacement, *pieces[place + 1 :]])
