"""The bytes of a text file as UTF-8 with plain line ends."""

import codecs
import io
import os
import re
from itertools import islice
from typing import NoReturn

import chardetng_py
import webencodings

from lotwise.tables.reading.problems import ASK, TOP, Location, Remedy
from lotwise.tables.reading.session import Reading, option

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
_SAMPLE_LINES = 1000  # the detector reads only a few megabytes a second


def to_utf8(data: bytes, where: str, reading: Reading) -> bytes:
    """A byte-order mark or UTF-8 speaks for itself; other files take the option, or else a guess."""
    name = "UTF-8" if _is_utf8(data) else reading.encoding or _guess(data, reading)
    given = webencodings.lookup(name) or webencodings.Encoding(name, codecs.lookup(name))
    try:
        text, used = webencodings.decode(data, given, "strict")
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        fault = f"the byte 0x{error.object[error.start]:02x} is not {error.encoding} text; retype it, or"
        _ask(fault, Location(where, f"line {line}"), reading)
    if "\0" in text[:2]:
        _ask(f"it is not {used.name} text;", Location(where), reading)
    if used is given and name not in ("UTF-8", reading.encoding):
        reading.warn(
            f"{where} is not UTF-8 and was read as {name}; if names look wrong, set {option('encoding')}",
            explains_errors=True,
        )
    data = data.removeprefix(codecs.BOM_UTF8) if used.name == "utf-8" else text.encode()
    if b"\r" in data and data.count(b"\r") != data.count(b"\r\n"):
        data = re.sub(rb"\r+\n|\r", b"\n", data)
    return data.removesuffix(b"\x1a")  # the end-of-file mark of DOS


def _ask(fault: str, place: Location, reading: Reading) -> NoReturn:
    remedy = Remedy({"encoding": ASK}, 'such as "cp1250" or "utf-16-be"', TOP)
    reading.fail(f"{fault} name its encoding with {option('encoding')}", remedy, code="encoding", place=place)


def _sample(data: bytes) -> list[bytes]:
    lines = [] if data.isascii() else (line for line in io.BytesIO(data) if not line.isascii())
    return list(islice(lines, _SAMPLE_LINES))


def _is_utf8(data: bytes) -> bool:
    return b"\0" not in data[:2] and chardetng_py.detect(b"".join(_sample(data)), allow_utf8=True) == "UTF-8"


def _guess(data: bytes, reading: Reading) -> str:
    """One guess from all the files of a plant: two would spell one item code in two ways."""
    if 2 * sum(map(_is_utf8, lines := _sample(data))) >= len(lines):
        return "UTF-8"  # with a stray byte, which is pointed out; as a code page its other codes would change
    if reading.guessed_encoding is None:
        files = (data, *(path.read_bytes() for path in reading.text_files if os.access(path, os.R_OK)))
        lines = [
            line for file in files if b"\0" not in file[:4] and not _is_utf8(file) for line in _sample(file)
        ]
        reading.guessed_encoding = chardetng_py.detect(b"\n".join(lines))
    return reading.guessed_encoding
