"""The saved-file container: a signature line, a JSON header line, little-endian arrays, a CRC-32."""

import json
import sys
import zlib
from array import array
from collections.abc import Mapping
from typing import Any

from riskbound.answers.policy.table import Arrays
from riskbound.base.disk import FilePath, write_atomically
from riskbound.base.errors import InputError

FORMAT = 1
_SIGNATURE = b"riskbound policy "


def is_policy_file(start: bytes) -> bool:
    return start.startswith(_SIGNATURE)


def write_container(path: FilePath, header: Mapping[str, Any], arrays: Arrays) -> None:
    listed = [[name, content.typecode, len(content)] for name, content in arrays.items()]
    chunks = [_SIGNATURE + b"%d\n" % FORMAT, json.dumps({**header, "arrays": listed}).encode() + b"\n"]
    chunks += [little_endian(content).tobytes() for content in arrays.values()]
    checksum = 0
    for chunk in chunks:
        checksum = zlib.crc32(chunk, checksum)
    write_atomically(path, [*chunks, checksum.to_bytes(4, "little")])


def read_container(data: bytes) -> tuple[dict[str, Any], Arrays]:
    if not is_policy_file(data):
        raise InputError("this is not a riskbound policy; `riskbound solve FILE -o POLICY` writes one")
    start = data.find(b"\n") + 1
    version = data[len(_SIGNATURE) : start][:12].strip()
    if version.isdigit() and int(version) > FORMAT:
        raise InputError(f"the policy has format {int(version)} and this release reads {FORMAT}; upgrade riskbound")
    body = memoryview(data)[:-4]
    if version != b"%d" % FORMAT or zlib.crc32(body) != int.from_bytes(data[-4:], "little"):
        raise InputError("the policy file is truncated or altered: its checksum does not match")
    offset = data.index(b"\n", start) + 1
    header, arrays = json.loads(data[start:offset]), {}
    for name, code, length in header["arrays"]:
        content = array(code)
        content.frombytes(body[offset : (offset := offset + length * content.itemsize)])
        arrays[name] = little_endian(content)
    return header, arrays


def little_endian(content: "array[Any]") -> "array[Any]":
    if sys.byteorder == "big":
        content = array(content.typecode, content)
        content.byteswap()
    return content
