"""From bytes to text."""

import codecs
import re
from collections.abc import Iterator

from sirlib.reading.options import Options, text_encoding

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DECLARATION = re.compile(rb"""\s*<\?xml[^>]{0,80}?encoding\s*=\s*["']([-\w.:]{1,40})["']""")


def decode(data: bytes, options: Options) -> tuple[str, list[str]]:
    """The text, with every line ended by a newline alone, and a note if that took a guess."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    notes: list[str] = []
    if options.encoding:
        marked = "utf-8" if data.startswith(codecs.BOM_UTF8) else marked
        if marked and not options.encoding.startswith(marked):
            raise ValueError(
                f"the file is marked as {marked.upper()}, not {options.encoding}; "
                f"leave out {options.spell('encoding')}"
            )
    if encoding := options.encoding or marked or _wide(data) or _declared(data):
        text = _decoded(data, encoding, options)
    else:
        text, notes = _guessed(data.removeprefix(codecs.BOM_UTF8), options)
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").rstrip("\x1a")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise ValueError(f"line {line} holds binary data, not text")
    return text, notes


def lines_of(text: str, start: int = 0) -> Iterator[str]:
    """Every line from this place on, without holding them all."""
    while (end := text.find("\n", start)) >= 0:
        yield text[start:end]
        start = end + 1
    yield text[start:]


def _wide(data: bytes) -> str | None:
    """In UTF-16 and UTF-32 every separator and line end has a zero byte. One is not enough."""
    top = data[:200]
    if top.count(0) <= top.count(b"\n"):
        return None
    order = "be" if top[::2].count(0) > top[1::2].count(0) or top[:2] == b"\0\0" else "le"
    high = top[2::4] + top[3::4] if order == "le" else top[::4] + top[1::4]
    return f"utf-{16 if any(high) else 32}-{order}"


def _declared(data: bytes) -> str | None:
    """An XML file's own word, except where writers are known to give the wrong one."""
    declaration = _DECLARATION.match(data)
    if not declaration or data.isascii():
        return None
    encoding = text_encoding(declaration[1].decode()) or "utf-8"
    western = encoding in ("iso8859-1", "cp1252")
    if encoding.startswith(("utf", "ascii")) or (western and _mostly_utf8(data)):
        return None
    # The two differ only where Latin-1 has control codes, and there Windows-1252 was meant.
    return "cp1252" if western and not re.search(b"[\x81\x8d\x8f\x90\x9d]", data) else encoding


def _decoded(data: bytes, encoding: str, options: Options) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise ValueError(
            f"line {line} is not in {encoding.upper()}; mend it, or name the file's encoding "
            f"with {options.spell('encoding')}"
        ) from None


def _mostly_utf8(data: bytes) -> bool:
    text = data.decode("utf-8", "replace")
    return len(text) - len(text.encode("ascii", "ignore")) >= 2 * text.count("\ufffd")


def _guessed(data: bytes, options: Options) -> tuple[str, list[str]]:
    try:
        return data.decode(), []
    except UnicodeDecodeError:
        if _mostly_utf8(data):  # refused by its line, or one stray byte would garble every label
            return _decoded(data, "utf-8", options), []
    advice = f"name the encoding, such as {options.spell('encoding', 'cp1251')} for Cyrillic"
    note = f"assumed Windows-1252 (if the labels are garbled, {advice})"
    return _decoded(data, "cp1252", options), [note]
