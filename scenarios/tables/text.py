"""A user's file as text, however it was saved."""

import codecs
import gzip
import io
import re
import zipfile
from pathlib import Path

from ...market.errors import InputError
from ..words import listed

MAX_MEGABYTES = 50
_PIECE = 1 << 16
_GZIP = b"\x1f\x8b"
ZIP = b"PK\x03\x04"
_TABLE_ENDINGS = (".csv", ".tsv", ".xlsx", ".parquet")

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_WORKBOOK = "a workbook or an archive (.xlsx, .xls, .ods, .zip); save the sheet as CSV"
_SIGNATURES = {
    ZIP: _WORKBOOK,
    b"\xd0\xcf\x11\xe0": _WORKBOOK,
    _GZIP: "compressed; unpack it first",
    b"%PDF-": "a PDF; save the contents as plain text or CSV",
    b"{\\rtf": "rich text; save it as plain text",
}
_CONTROL = [chr(code) for code in (*range(9), *range(14, 27), *range(28, 32))]

# The likeliest first. All agree on ASCII, so the choice can change a name but never a digit.
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp850", "mac-roman", "cp932", "gbk", "latin-1")
_GARBLED = re.compile(
    r"[^\w\x00-\x7f\xa0°×€£–—−‘’“”…、。（）]"  # a rare symbol
    r"|[ƒˆªº¹³¼½¾ÿŸ\uff61-\uff9f]|(?<=km)ý"  # a rare letter
    r"|(?<=[a-zß-ÿа-я])[À-ÞŠŽŒА-Я]|(?<=\d)[À-ſ](?=\d)"  # a letter out of place
    r"|(?<=[À-ſ]{2})[À-ſ]"  # a run of accents
    r"|(?<=[a-z])[\u0400-\u04ff\u3000-\u9fff]|[£\u0400-\u04ff\u3000-\u9fff](?=[a-zß-ÿ])"
    r"|[Ђ-Џђ-џ]|(?<=[^\W\d])[–—…‘“”°](?=[^\W\d])"
)


def read_text(path: Path) -> str:
    """The text of a file in any usual encoding, with "\\n" for its line ends."""
    return decode(read_bytes(path), str(path))[0]


def decode(data: bytes, name: str) -> tuple[str, str | None]:
    """A file's text, and the code page it was read in if that had to be guessed."""
    for signature, kind in _SIGNATURES.items():
        if data.startswith(signature):
            raise InputError(f"{name} is not plain text: it is {kind}.")
    encoding = _unicode_encoding(data)
    guess = None
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        encoding = encoding or ("utf-8" if _is_mostly_utf8(data) else None)
        if encoding:
            line = data[: error.start].decode(encoding).count("\n") + 1
            raise InputError(
                f"{name}, line {line}: the file is {encoding.upper()}, but is damaged or changes "
                "its encoding here. Save it again as UTF-8."
            ) from None
        guess = _code_page(data)
        text = data.decode(guess)
    # DOS programs end a file with Ctrl-Z; Python's csv module on Windows can double the CR.
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if any(character in text for character in _CONTROL):
        raise InputError(f"{name} holds binary data, not text. Save it as plain text in UTF-8.")
    if not text or text.isspace():
        raise InputError(f"{name} is empty.")
    return text, guess


def read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder; name a file in it.")
        if "\0" in str(path):
            raise FileNotFoundError
        with path.open("rb") as file:
            return _within_limit(file, str(path), path.stat().st_size)
    except FileNotFoundError:
        raise InputError(f"{path} does not exist.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None


def unpacked(data: bytes, name: str) -> bytes:
    """What a gzip file holds, or the one table of a zip file; any other file as it is."""
    try:
        if data.startswith(_GZIP):
            return _within_limit(gzip.GzipFile(fileobj=io.BytesIO(data)), f"{name}, unpacked,")
        if data.startswith(ZIP):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                table = _table_in(archive, name)
                return archive.read(table) if table else data
    except InputError:
        raise
    except Exception:  # each method of packing has errors of its own
        cause = "is compressed, but damaged, cut short or locked with a password"
        raise InputError(f"{name} {cause}.") from None
    return data


def _table_in(archive: zipfile.ZipFile, name: str) -> str | None:
    """None if the archive is itself a workbook."""
    # A Mac adds hidden files.
    files = [each for each in archive.namelist() if not re.search(r"/$|(^|/)\.[^/]*$", each)]
    if any(each in ("[Content_Types].xml", "mimetype") or each[:3] == "xl/" for each in files):
        return None
    tables = [each for each in files if each.lower().endswith(_TABLE_ENDINGS)] or files
    if len(tables) != 1:
        found = listed([*map(repr, tables)], 5) or "nothing"
        raise InputError(f"{name} must hold one table, but holds {found}. Unpack the one to read.")
    # zipfile never unpacks more than this declared size.
    check_size(archive.getinfo(tables[0]).file_size, f"{name}, unpacked,")
    return tables[0]


def check_size(size: int, name: str) -> None:
    if size > MAX_MEGABYTES * 1_000_000:
        raise InputError(f"{name} is larger than the limit of {MAX_MEGABYTES} MB.")


def _within_limit(file: io.BufferedIOBase, name: str, expected: int = 0) -> bytes:
    # In pieces, since one read would set the whole limit aside for the smallest file.
    check_size(expected, name)
    pieces = [file.read(expected)] if expected else []
    size = sum(map(len, pieces))
    while piece := file.read(_PIECE):
        pieces.append(piece)
        check_size(size := size + len(piece), name)
    return b"".join(pieces)


def _unicode_encoding(data: bytes) -> str | None:
    """The encoding shown by a byte-order mark, or by the zero bytes of wide characters."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    if b"\0" in head.rstrip(b"\0"):
        for encoding in _MARKS.values():
            text = head.decode(encoding, errors="replace")
            if len(re.findall(r"[ -~\t\r\n]", text)) > len(text) / 3 and "\0" not in text:
                return encoding
    return None


def _is_mostly_utf8(data: bytes) -> bool:
    text = data.decode(errors="replace")
    damaged = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", errors="ignore")) - damaged > damaged


def _code_page(data: bytes) -> str:
    """The legacy code page in which the file looks least garbled."""
    oddities = {}
    for page in _CODE_PAGES:
        try:
            oddities[page] = len(_GARBLED.findall(data.decode(page)[:20_000]))
        except UnicodeDecodeError:
            continue
    return min(oddities, key=oddities.__getitem__)
