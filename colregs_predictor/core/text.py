"""Times and outside text, as they are shown to people."""

from datetime import datetime, timezone


def utc_text(time: float) -> str:
    """Return Unix seconds as a date and time, or as a number if no calendar has them."""
    try:
        return f"{datetime.fromtimestamp(time, timezone.utc):%Y-%m-%d %H:%M:%S} UTC"
    except (ValueError, OverflowError, OSError):
        return f"{time:g}"


def printable(text: str) -> str:
    """Return text with a space for each control character, which a terminal or XML would obey."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
