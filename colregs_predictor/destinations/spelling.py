"""Comparing place names as crews spell them in AIS's alphabet of capitals and digits."""

import re
import unicodedata

_PLAIN_LETTERS = str.maketrans({"Ø": "O", "Æ": "AE", "Œ": "OE", "Ł": "L", "Ð": "D", "Þ": "TH"})


def plain(text: str) -> str:
    """Return the text in capitals, without accents."""
    letters = unicodedata.normalize("NFKD", text).upper().translate(_PLAIN_LETTERS)
    return letters if letters.isascii() else re.sub("[\u0300-\u036f]", "", letters)


def words(text: str) -> tuple[str, ...]:
    """Return the runs of letters and digits in the plain text, with SAINT shortened to ST."""
    return tuple("ST" if w == "SAINT" else w for w in re.findall(r"[^\W_]+", plain(text)))


def key(text: str) -> str:
    """Return a name's words joined, so that case, accents, spaces and punctuation do not matter."""
    return "".join(words(text))


def loose(name_key: str) -> str:
    """Return a key that is the same however its Nordic and German vowels were typed.

    Ø may be typed as O, OE or 0, Å as A or AA, and Ä, Ö and Ü with or without an E.
    """
    letters = re.sub("(?<=[A-Z])0(?=[A-Z])", "O", name_key)
    return re.sub("(?<=[AOU])E", "", letters).replace("AA", "A")


def one_slip_apart(a: str, b: str) -> bool:
    """Return whether at most one letter is missing, added, wrong or swapped with the next."""
    i = next((i for i, (x, y) in enumerate(zip(a, b, strict=False)) if x != y), min(len(a), len(b)))
    a, b = a[i:], b[i:]
    return a[1:] in (b, b[1:]) or a == b[1:] or (a[:2] == b[1::-1] and a[2:] == b[2:])
