"""Numbers and positions as people write them. A ValueError says what the cell must be."""

import re
import unicodedata

_BLANK = frozenset(
    ("", "-", "--", "?", "na", "n/a", "#n/a", "nan", "null", "none", "\\n", "unknown", "undefined")
)
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE)
# A number with its thousands set apart, as in 230 000 001.
_GROUPED = re.compile(r"(\d{1,3}([ ,.'\u2019])\d{3}(?:\2\d{3})+)(?:(?!\2)[.,](\d+))?")
_ROUNDED = re.compile(r"\d(?:[.,](\d*))?e\+?0?(\d)", re.IGNORECASE)  # As in 2.3E+08.
_LONGEST_ID = 200  # A cell of more characters is no id.
_PART = r"(\d{1,3}(?:[.,]\d+)?)"  # The degrees, minutes or seconds of an angle.
_ANGLE = re.compile(
    rf"([-+NSEW]?) ?{_PART}(?:[° :-] ?{_PART}(?:['\u2032\u2019 :] ?{_PART})?)?"
    r"[°'\"\u2032\u2019\u201d]{0,2} ?([NSEW]?)"
)


def tidy(cell: str, *, is_status: bool = False) -> str:
    """With plain spaces and no padding or spreadsheet's text marks; empty if it means unknown.

    As a navigational status, "undefined" is the name of a code and is kept.
    """
    cell = " ".join(cell.replace("\0", "").split())
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell.replace("º", "°").replace("\u2033", '"'))
        cell = cell.replace("\N{MINUS SIGN}", "-").strip("\ufeff\u200b\u200e\u200f")
    if cell.startswith(("'", '="')):
        cell = cell.strip("'=\"")
    if is_status and cell.lower() == "undefined":
        return cell
    return "" if cell.lower() in _BLANK else cell


def number(cell: str) -> float:
    """With a decimal point or comma. One comma is never for thousands: no field is of that size."""
    if not _PLAIN.fullmatch(cell):
        if grouped := _GROUPED.fullmatch(cell):
            cell = f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}"
        elif not _PLAIN.fullmatch(cell := cell.replace(",", ".").removesuffix("°")):
            raise ValueError("a number")
    return float(cell)


def in_full(cell: str) -> float:
    """A long number, unless a spreadsheet has rounded it to something like 2.3E+08."""
    if (rounded := _ROUNDED.fullmatch(cell)) and len(rounded[1] or "") < int(rounded[2]):
        raise ValueError("written in full, as digits were lost to rounding")
    return number(cell)


def whole_number(cell: str) -> int:
    """Such as 7 or 7.0."""
    if not (value := in_full(cell)).is_integer():
        raise ValueError("a whole number")
    return int(value)


def identifier(cell: str) -> int | str:
    """A vessel's number, however it is written, or else her id as text."""
    if not cell or len(cell) > _LONGEST_ID or not cell.isprintable():
        raise ValueError("a vessel's number or name")
    if digits := re.fullmatch(r"(\d+)(?:[.,]0*)?", cell, re.ASCII):
        return int(digits[1])
    if _ROUNDED.fullmatch(cell) or _GROUPED.fullmatch(cell):
        return whole_number(cell)
    return cell


def degrees(cell: str, hemispheres: str) -> float:
    """Decimal, or with minutes and seconds; `hemispheres` is "NS" or "EW"."""
    try:
        return number(cell)
    except ValueError:
        angle = _ANGLE.fullmatch(cell.upper())
    if not angle or (angle[1] and angle[5]):
        raise ValueError("a number of degrees")
    side = angle[1] or angle[5] or "+"
    if side not in f"+-{hemispheres}":
        raise ValueError(f"{' or '.join(hemispheres)} (are latitude and longitude swapped?)")
    parts = [number(part) for part in angle.group(2, 3, 4) if part]
    if any(part >= 60 for part in parts[1:]) or any(part % 1 for part in parts[:-1]):
        raise ValueError("whole degrees, then minutes and seconds below 60")
    size = sum(part / 60.0**place for place, part in enumerate(parts))
    return -size if side in "-SW" else size
