"""The bytes of a text file as UTF-8 with plain line ends."""

import codecs
import re

from lotwise._errors import InputError
from lotwise.tables.reading.session import Reading, option

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ONE_BYTE_PAGES = ["cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp1255", "cp1256"]
# The letters of each language beyond a to z. Of code pages that fit equally well, the first is taken.
_ALPHABETS = {
    "cp1252": "äöüßé àâæçèéêëîïôœùûüÿ áéíñóúü áàâãçéêíóôõú àèéìòù æøåé äöåéšž",
    "cp1250": "ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž áéíóöőúüű ăâîşţ čćđšž äöüß",
    "cp1254": "çğıöşüâîû",
}
_ASCII = set(map(chr, range(128)))
_SAMPLE_BYTES = 1 << 16


def to_utf8(data: bytes, where: str, reading: Reading) -> bytes:
    """A byte-order mark or valid UTF-8 speaks for itself; other files take the option, or else a guess."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    if encoding is None:
        data = data.removeprefix(codecs.BOM_UTF8)
        if not data.isascii() and _decoded(data, "utf-8") is None:
            encoding = reading.encoding or _guess(data, where, reading)
    if encoding is not None:
        try:
            data = data.decode(encoding).encode()
        except UnicodeError as error:
            start = getattr(error, "start", 0)
            line = data.count(b"\n", 0, start) + 1
            raise InputError(
                f"{where}, line {line}: the byte 0x{data[start]:02x} is not {encoding} text; "
                f"retype it, or name the file's encoding with {option('encoding')}"
            ) from None
    if b"\r" in data and data.count(b"\r") != data.count(b"\r\n"):
        data = re.sub(rb"\r+\n|\r", b"\n", data)
    return data.removesuffix(b"\x1a")  # the end-of-file mark of DOS


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:200]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(head) / 3:
            return encoding
    return None


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeError:
        return None


def _guess(data: bytes, where: str, reading: Reading) -> str:
    lines = dict.fromkeys(line for line in data.splitlines() if not line.isascii())
    sample = b"\n".join(lines)
    sample = sample[: sample.find(b"\n", _SAMPLE_BYTES) + 1 or None]
    as_utf8 = sample.decode(errors="replace")
    if len(re.findall("[^\0-\x7f\ufffd]", as_utf8)) > as_utf8.count("\ufffd"):
        return "utf-8"  # with a stray byte, which the caller points to

    # The files of one plant must agree, or their item codes would not match.
    reading.encoded_text += sample + b"\n"
    encoding = _code_page(reading.encoded_text)
    if encoding is None or _decoded(data, encoding) is None:
        encoding = _code_page(sample)
    if encoding is None:
        return "utf-8"
    reading.guessed_encodings.add(encoding)
    reading.warn(
        f"{where} is not UTF-8 and was read as {encoding}; if names look wrong, set {option('encoding')}",
        explains_errors=True,
    )
    return encoding


def _code_page(sample: bytes) -> str | None:
    words = b" ".join(dict.fromkeys(re.findall(rb"[\x40-\xff]*[\x80-\xff][\x40-\xff]*", sample)))
    # Latin text has an accent here and there, too few for statistics; other scripts come in runs.
    has_runs = re.search(rb"[\x80-\x9f\xa1-\xff]{3}", sample)
    is_mostly_plain = 2 * sum(byte >= 0x80 for byte in words) < len(words.replace(b" ", b""))
    misfits = {
        page: _misfits(text, page) for page in _ALPHABETS if (text := _decoded(words, page)) is not None
    }
    if misfits and (not has_runs or (is_mostly_plain and not min(misfits.values()))):
        return min(misfits, key=lambda page: misfits[page])
    from charset_normalizer import from_bytes

    best = from_bytes(words, cp_isolation=_ONE_BYTE_PAGES + _two_byte_pages(words)).best()
    return best.encoding if best else None


def _misfits(text: str, page: str) -> int:
    """How many words no language of a code page could spell, and how many signs stand in a word."""
    letters = [
        set(word) - _ASCII for word in re.findall(r"[^\W\d_²³¹ºªµ¼½¾]+", text.replace("İ", "i").lower())
    ]
    unspelt = sum(not any(own <= set(alphabet) for alphabet in _ALPHABETS[page].split()) for own in letters)
    return unspelt + len(re.findall(r"[£¥¹³¼¾¿¯ªº][a-z]|[a-z]{2}[¹³¼¾¿º]|[a-z][£¥¯ª]", text))


def _two_byte_pages(words: bytes) -> list[str]:
    """The East Asian code pages worth trying. A few names are too little for statistics to rule any out."""
    # An alphabet's small letters fill the last 32 bytes, where East Asian text has few of its own.
    if 2 * sum(byte >= 0xE0 for byte in words) > sum(byte >= 0x80 for byte in words) + 2:
        return []
    if _decoded(words, "gb2312") is None:
        return ["cp932", "cp949", "cp950", "gbk"]
    # Everyday Chinese and Korean share their bytes, but Korean is seldom written with Han characters.
    as_korean = _decoded(words, "euc_kr")
    return ["gbk"] if as_korean is None or re.search("[\u4e00-\u9fff]", as_korean) else ["cp949", "gbk"]
