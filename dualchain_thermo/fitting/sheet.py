"""Text, cells and numbers of a table, however a spreadsheet or a person saved it."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from dualchain_thermo.errors import InputError
from dualchain_thermo.parameters.files import FilePath, read_bytes

SPACES = " "
DELIMITERS = ("\t", ";", ",", "|", SPACES)

_MOST_MEGABYTES = 1
_CODE_PAGES = ("cp1252", "gbk", "cp932", "cp949", "cp950", "mac-roman", "cp850")
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # first, because UTF-16's mark is the start of it
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_BLANKS = {"", "-", "--", "–", "—", "na", "n/a", "#n/a", "n.a.", "nan", "null", "none"}
_WORD = re.compile(r"\S+(?:\s+[\[(][^\])]*[\])])?")  # a unit in brackets stays with its name
_OTHER = {".": ",", ",": "."}
_PLAIN = r"[+-]?(\d+{0}?\d*|{0}\d+)(e[+-]?\d+)?"
_GROUPED = r"[+-]?[1-9]\d{{0,2}}([{1} '’]\d{{3}})+({0}\d*)?"
# A number, by its decimal mark. The other mark may set off thousands.
_NUMBER = {
    mark: re.compile(f"{_PLAIN}|{_GROUPED}".format(f"(?:[{mark}])", other), re.I | re.ASCII)
    for mark, other in _OTHER.items()
}
_LONGEST_NUMBER = 60


class Marks(NamedTuple):
    """Which of the point and the comma serve as the decimal mark, and which set off thousands."""

    decimal: set[str]
    thousands: set[str]


def read_text(path: FilePath) -> str:
    """Return the text of a file of at most 1 MB, in whichever encoding it has."""
    content = read_bytes(path, _MOST_MEGABYTES)
    if content.startswith(_WORKBOOKS):
        raise InputError(f"{path} is a workbook or an archive: save the sheet as CSV")
    text = _decode(content)
    if "\0" in text:
        raise InputError(f"{path} is not a text file: save the table as CSV")
    # Superscripts, full-width signs and no-break spaces become plain ones.
    text = text.replace("º", "°").replace("˚", "°")
    text = unicodedata.normalize("NFKC", text).replace("−", "-")
    return re.sub("[\ufeff\u200b-\u200f\x1a]", "", text)


def _decode(content: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return content.decode(encoding, "replace")
    for half, encoding in (content[1::2], "utf-16-le"), (content[::2], "utf-16-be"):
        if half.count(0) > len(half) / 2:
            return content.decode(encoding, "replace")
    return "".join(map(_decode_line, content.splitlines(keepends=True)))


def _decode_line(line: bytes) -> str:
    try:
        return line.decode("utf-8")
    except UnicodeDecodeError:
        # Code pages agree on digits, and a unit that comes out wrong is refused. So the choice
        # matters only for the degree sign.
        texts = [line.decode(page, "replace") for page in _CODE_PAGES]
        return next((text for text in texts if re.search("° ?[CFcf]|[℃℉]", text)), texts[0])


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


def marks(cells: Sequence[str]) -> Marks:
    """Return the uses of the point and the comma that these cells leave no doubt of."""
    sure = [(cell, *values) for cell in cells if len(values := readings(cell)) == 1]
    return Marks(
        {mark for _, mark in sure}, {_OTHER[mark] for cell, mark in sure if _OTHER[mark] in cell}
    )


def number(cell: str, delimiter: str, column: Marks, decimals_in_file: set[str]) -> float:
    """Return the value of a cell. The cells around it may settle one such as 1,234."""
    values = readings(cell)
    if not values:
        raise InputError(f"{cell!r:.40} is not a number")
    if len(set(values.values())) == 1:
        return next(iter(values.values()))
    own = "," if "," in cell else "."
    usual = column.decimal or decimals_in_file or {"," if delimiter == ";" else "."}
    if usual == {own}:
        return values[own]
    # In a file with commas between its cells, a comma in quotes is how Excel writes thousands.
    if own not in usual and (own in column.thousands or own == delimiter):
        return values[_OTHER[own]]
    raise InputError(
        f"{cell!r} may be {values[own]:g} or {values[_OTHER[own]]:g}: "
        "use one decimal mark throughout, and no thousands separator"
    )
