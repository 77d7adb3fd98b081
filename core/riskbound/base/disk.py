"""Bytes and text to and from disk, with errors that name the file."""

import codecs
import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress

from riskbound.base.errors import InputError, in_file
from riskbound.base.limits import Limits
from riskbound.base.packing import SUFFIXES, unpacked, unpacked_start

FilePath = str | os.PathLike[str]
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: FilePath, most: int | None = Limits.FILE_BYTES) -> bytes:
    """Read a whole file, and unpack it if it is packed with gzip, xz or bzip2.

    Args:
        path: The file. If it is missing, it is looked for under its packed names.
        most: The most bytes to accept. With None, what is unpacked still has a limit, since a small file can unpack to
            any size.

    Returns:
        The unpacked content.

    Raises:
        InputError: The file cannot be read or unpacked, or is too large.
    """
    stored = stored_as(os.fspath(path))
    with in_file(stored):
        return unpacked(_stored_bytes(stored, most), most or Limits.FILE_BYTES)


def first_bytes(path: str) -> bytes:
    """The start of a file's content. Nothing if it cannot be read, or is a pipe, which a look would use up."""
    with suppress(OSError, InputError), open(stored_as(path), "rb") as file:
        if file.seekable():
            return unpacked_start(file.read(2**20))
    return b""


def stored_as(path: str) -> str:
    """The path, or else that of a packed copy beside it if only that exists: `oil.id.gz` stands for `oil.id`."""
    candidates = (path + suffix for suffix in ("", *SUFFIXES))
    return next(filter(os.path.exists, candidates), path)


def _stored_bytes(path: FilePath, most: int | None) -> bytes:
    try:
        with open(path, "rb") as file:
            if not most:
                return file.read()
            if os.fstat(file.fileno()).st_size <= most:
                data = file.read(most + 1)  # a pipe states no size, and a file may grow
                if len(data) <= most:
                    return data
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}", file=os.fspath(path)) from None
    raise InputError(f"the file is larger than {most >> 20} MiB", file=os.fspath(path))


def decode(data: bytes, *, lenient: bool = False) -> str:
    """Turn a file's bytes into text.

    Args:
        data: UTF-8, UTF-16 or UTF-32, with or without a byte order mark.
        lenient: Replace the bytes that do not fit. It suits a format whose meaning is all in ASCII.

    Returns:
        The text, with Unix line ends.

    Raises:
        InputError: The bytes are in another encoding, and `lenient` is false.
    """
    encoding = _encoding_of(data)
    try:
        text = data.decode(encoding, errors="replace" if lenient else "strict")
    except UnicodeDecodeError as error:
        cause = f"byte 0x{data[error.start]:02x} is not {encoding.upper()}; save the file as UTF-8"
        raise InputError(cause, line=data.count(b"\n", 0, error.start) + 1) from None
    text = text.lstrip("\ufeff").rstrip("\x1a")  # a byte order mark, and the end-of-file mark of DOS
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _encoding_of(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 without a mark: one of the two bytes of an ASCII character is zero.
    if len(data) >= 2 and (data[0] == 0) != (data[1] == 0):
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8"


def write_atomically(path: FilePath, chunks: Iterable[bytes | memoryview]) -> None:
    """A reader sees the old file or the new one, never a part, even if the writer is killed."""
    with _draft_of(path, chunks) as (draft, target):
        if os.path.exists(target):
            os.chmod(draft, os.stat(target).st_mode & 0o777)
        os.replace(draft, target)


def check_writable(path: FilePath) -> None:
    """Raise now what writing the file would raise later. Nothing on disk changes."""
    with _draft_of(path, [b"."]):
        pass


@contextmanager
def _draft_of(path: FilePath, chunks: Iterable[bytes | memoryview]) -> Iterator[tuple[str, str]]:
    """A temporary file with the content, and the real path of the target that it stands beside."""
    target = os.path.realpath(path)
    draft = os.path.join(os.path.dirname(target), f".riskbound-{os.urandom(6).hex()}.tmp")
    try:
        with suppress(FileNotFoundError):
            if not stat.S_ISREG(os.stat(target).st_mode):
                raise InputError("cannot write the file: it is not a regular file", file=os.fspath(path))
        with open(draft, "xb") as file:
            file.writelines(chunks)
            file.flush()
            os.fsync(file.fileno())
        yield draft, target
    except OSError as error:
        raise InputError(f"cannot write the file: {error.strerror}", file=os.fspath(path)) from None
    finally:
        if os.path.exists(draft):
            os.unlink(draft)
