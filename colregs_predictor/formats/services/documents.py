"""Finding the objects in JSON: one document, several end to end, or one in each line or event."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice
from typing import Any, NamedTuple

from colregs_predictor.core.errors import InputError
from colregs_predictor.formats.comments import CommentFinder
from colregs_predictor.formats.services.events import EVENT_FIELD, Line, event_data
from colregs_predictor.formats.tally import Tally
from colregs_predictor.formats.text import is_plain_file
from colregs_predictor.unpacking import check_held

_STARTS = re.compile(rb'\s*(\[\s*)*(\{\s*["}]|\[\s*\])')
"""The start of a document of objects."""
_OPENS = re.compile(r'(?:\[\s*)*(?:\{\s*"|[{\[]\s*$)|data: *[{\[]')
"""A line that is the first of the JSON, after any title lines."""
_TITLE_LINES = 100
"""The JSON starts within this many lines, not counting comments and the fields of events."""
_LINE = re.compile(
    r'(?P<before>(?:[^\s{\["][^{\["]{0,100})?)(?P<json>[{\[].*[}\]]),?\s*', re.DOTALL
)
"""A logger may put a time or an MQTT topic before each object."""
_PUNCTUATION = re.compile(r"[\s\[\],]*")
"""A line between the objects of a list that has one on each line."""
_SPACE = re.compile(r"[\s\x1e]*")
"""What may stand between documents. JSON text sequences use the record separator."""
_LISTS = "features", "data", "vessels", "ships"
"""Members whose value may be the objects themselves."""
_DEEPEST = 4
"""Objects are looked for inside this many lists and members."""


class Entry(NamedTuple):
    """One object, the words that place it in a message, and the text before it on its line."""

    where: str
    value: dict[str, Any]
    before: str = ""


def starts_as_json(content: list[bytes]) -> bool:
    """Return whether JSON or an event is first in these lines, which have no comments."""
    start = b"".join(content)
    return bool(_STARTS.match(start) or EVENT_FIELD.match(start[:10].decode(errors="replace")))


def looks_like_json(content: list[bytes]) -> bool:
    """Return whether a file's first lines, without its comments, hold JSON."""
    top, opens = _top_lines(enumerate(line.decode(errors="replace") for line in content))
    return opens or _has_events(top) or bool(_STARTS.match(b"".join(content)))


def entries_in(lines: Iterable[bytes], source: str, tally: Tally) -> Iterator[Entry]:
    """Yield every object. A bad line or event is counted, and a bad document is refused."""
    try:
        yield from _entries(lines, source, tally)
    except MemoryError as error:  # Parsed JSON can take twenty times the size of its text.
        raise InputError(f"{source}: cannot be read: there is too little memory") from error


def _entries(lines: Iterable[bytes], source: str, tally: Tally) -> Iterator[Entry]:
    is_plain = is_plain_file(source)

    def check(size: int) -> None:
        if not is_plain:
            check_held(size, source, "one JSON document")

    numbered = _uncommented(_whole_lines(lines, check))
    top, opens = _top_lines(numbered)
    if _has_events(top):
        yield from _line_by_line(event_data(chain(top, numbered)), tally)
        return
    if opens:  # Title lines are counted as bad lines are.
        yield from _line_by_line(top[:-1], tally)
        top = top[-1:]
    filled = (line for line in chain(top, numbered) if line[1].strip())
    first = list(islice(filled, 2))
    if any(_parsed_line(text) for _, text in first):
        yield from _line_by_line(chain(first, filled), tally)
    else:
        yield from _documents(chain(first, filled), source, check)


def _top_lines(lines: Iterator[Line]) -> tuple[list[Line], bool]:
    """Take the filled lines until one opens the JSON. Return them, and whether the last does."""
    taken, titles = [], 0
    for number, text in lines:
        if text.strip():
            taken.append((number, text))
            if _OPENS.match(text.lstrip()) or _holds_object(text):
                return taken, True
            titles += not EVENT_FIELD.match(text)
            if titles >= _TITLE_LINES:
                break
    return taken, False


def _has_events(lines: list[Line]) -> bool:
    return any(text.startswith("data:") for _, text in lines)


def _holds_object(line: str) -> bool:
    """Return whether a line ends in JSON objects. A title such as `Berth [3]` does not."""
    parsed = _parsed_line(line)
    return parsed is not None and any(_objects(parsed[1]))


def _line_by_line(lines: Iterable[Line], tally: Tally) -> Iterator[Entry]:
    for number, text in lines:
        if parsed := _parsed_line(text):
            for value in _objects(parsed[1]):
                yield Entry(f"line {number}", value, parsed[0])
        elif not _PUNCTUATION.fullmatch(text):
            tally.read += 1
            tally.skipped["not valid JSON"] += 1


def _uncommented(lines: Iterable[bytes]) -> Iterator[Line]:
    comments = CommentFinder()
    for number, line in enumerate(lines, 1):
        if comments.is_content(line):
            yield number, line.decode(errors="replace")


def _whole_lines(pieces: Iterable[bytes], check_size: Callable[[int], None]) -> Iterator[bytes]:
    begun = bytearray()
    for piece in chain(pieces, [b"\n"]):
        begun += piece
        check_size(len(begun))
        if piece.endswith(b"\n"):
            line, begun = bytes(begun), bytearray()
            yield line


def _parsed_line(text: str) -> tuple[str, Any] | None:
    if found := _LINE.fullmatch(text):
        with suppress(ValueError, RecursionError):
            return found["before"], json.loads(found["json"])
    return None


def _documents(
    lines: Iterable[Line], source: str, check_size: Callable[[int], None]
) -> Iterator[Entry]:
    whole, last = bytearray(), 0
    for number, line in lines:  # With the blank lines back, so that an error's line is right.
        check_size(len(whole) + number - last + len(line))
        whole += b"\n" * (number - last - 1) + line.encode()
        last = number
    text, decoder, at, count = whole.decode(), json.JSONDecoder(), 0, 0
    whole.clear()
    while (space := _SPACE.match(text, at)) and (at := space.end()) < len(text):
        try:
            document, at = decoder.raw_decode(text, at)
        except (ValueError, RecursionError) as error:
            raise InputError(f"{source}: not valid JSON: {error}") from error
        for value in _objects(document):
            count += 1
            yield Entry(f"object {count}", value)


def _objects(value: Any, depth: int = 0) -> Iterator[dict[str, Any]]:
    if isinstance(value, dict):
        inner = next((value[k] for k in _LISTS if isinstance(value.get(k), list | dict)), None)
        if inner is None or depth >= _DEEPEST:
            yield value
        else:
            topic = {"topic": value["topic"]} if "topic" in value else {}
            yield from (topic | one for one in _objects(inner, depth + 1))
    elif isinstance(value, list) and depth < _DEEPEST:
        for item in value:
            yield from _objects(item, depth + 1)
