"""Text, cells and numbers of a table, however a spreadsheet or a person saved it."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Iterator, Sequence

from dualchain_thermo.errors import InputError
from dualchain_thermo.parameters.files import FilePath, read_bytes

SPACES = " "
DELIMITERS = ("\t", ";", ",", "|", SPACES)

_MOST_MEGABYTES = 1
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # first, because UTF-16's mark is the start of it
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_BLANKS = {"", "-", "--", "–", "—", "na", "n/a", "#n/a", "n.a.", "nan", "null", "none"}
_WORD = re.compile(r"\S+(?:\s+[\[(][^\])]*[\])])?")  # a unit in brackets stays with its name
_PLAIN = r"[+-]?(\d+{0}?\d*|{0}\d+)(e[+-]?\d+)?"
_GROUPED = r"[+-]?[1-9]\d{{0,2}}([{1} '’]\d{{3}})+({0}\d*)?"
# A number, by its decimal mark. The other mark may set off thousands.
_NUMBER = {
    mark: re.compile(f"{_PLAIN}|{_GROUPED}".format(f"(?:[{mark}])", other), re.I | re.ASCII)
    for mark, other in (".,", ",.")
}
_LONGEST_NUMBER = 60


def read_text(path: FilePath) -> str:
    """Return the text of a file of at most 1 MB, in whichever encoding it has."""
    content = read_bytes(path, _MOST_MEGABYTES)
    if content.startswith(_WORKBOOKS):
        raise InputError(f"{path} is a workbook or an archive: save the sheet as CSV")
    text = _decode(content)
    if "\0" in text:
        raise InputError(f"{path} is not a text file: save the table as CSV")
    # Superscripts, full-width signs and no-break spaces become plain ones.
    text = text.replace("º", "°").replace("˚", "°").replace("−", "-")
    return re.sub("[\ufeff\u200b-\u200f\x1a]", "", unicodedata.normalize("NFKC", text))


def _decode(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding, "replace")
    for half, encoding in (content[1::2], "utf-16-le"), (content[::2], "utf-16-be"):
        if half.count(0) > len(half) / 2:
            return content.decode(encoding, "replace")
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        # Digits are the same in every code page, and a unit that comes out wrong is refused.
        return content.decode("cp1252", "replace")


def lines(text: str) -> list[str]:
    """Return the lines as an editor counts them."""
    return io.StringIO(text, newline=None).readlines()


def split(lines: Sequence[str], delimiter: str, first: int = 1) -> Iterator[tuple[int, list[str]]]:
    """Yield the number of each row's first line, counted from ``first``, and its cells."""
    if delimiter == SPACES:
        yield from enumerate(map(_WORD.findall, lines), first)
        return
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    start = first
    try:
        for cells in reader:
            # A quote that is never closed would swallow the rows after it.
            if any(cell.count("\n") > 1 and re.search(r"\n\s*[\d+-]", cell) for cell in cells):
                raise csv.Error("a quote is not closed")
            yield start, [cell.strip() for cell in cells]
            start = first + reader.line_num
    except csv.Error as error:
        raise InputError(f"line {start}: {error}") from None


def is_blank(cell: str) -> bool:
    """Tell whether a cell stands for no value."""
    return cell.lower() in _BLANKS


def readings(cell: str) -> dict[str, float]:
    """Return the value of a cell under each decimal mark with which it is a number."""
    return {
        mark: float(re.sub(f"[^0-9eE+{mark}-]", "", cell).replace(",", "."))
        for mark, pattern in _NUMBER.items()
        if len(cell) <= _LONGEST_NUMBER and pattern.fullmatch(cell)
    }


def decimal_marks(cells: Sequence[str]) -> set[str]:
    """Return the decimal marks that these cells leave no doubt of."""
    return {mark for cell in cells if len(marks := readings(cell)) == 1 for mark in marks}


def number(cell: str, delimiter: str, in_column: set[str], in_file: set[str]) -> float:
    """Return the value of a cell, given the `decimal_marks` of its column and of its file."""
    values = readings(cell)
    if not values:
        raise InputError(f"{cell!r:.40} is not a number")
    if len(set(values.values())) == 1:
        return next(iter(values.values()))
    # Such as 1,234. Only its own column can show that the mark sets off thousands.
    own = "," if "," in cell else "."
    usual = in_file or {"," if delimiter == ";" else "."}
    if len(in_column) == 1:
        return values[next(iter(in_column))]
    if not in_column and (usual == {own} or (delimiter == "," and usual == {"."})):
        return values[next(iter(usual))]
    raise InputError(
        f"{cell!r} may be {values[own]:g} or {values['.' if own == ',' else ',']:g}: "
        "use one decimal mark throughout, and no thousands separator"
    )
