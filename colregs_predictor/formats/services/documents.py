"""Finding the objects in JSON: one document, several end to end, or one on each line."""

import json
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice
from typing import Any, NamedTuple

from colregs_predictor.core.errors import InputError
from colregs_predictor.formats.tally import Tally

_STARTS = re.compile(rb'\s*(\[\s*)*(\{\s*["}]|\[\s*\])')
_LINE = re.compile(
    r'(?P<before>(?:[^\s{\["][^{\["]{0,100})?)(?P<json>[{\[].*[}\]]),?\s*', re.DOTALL
)
"""A logger may put a time or an MQTT topic before each object."""
_PUNCTUATION = re.compile(r"[\s\[\],]*")
_SPACE = re.compile(r"[\s\x1e]*")
_LISTS = "features", "data", "vessels", "ships"
"""Members whose value may be the objects themselves."""
_DEEPEST = 4


class Entry(NamedTuple):
    """One object, the words that place it in a message, and the text before it on its line."""

    where: str
    value: dict[str, Any]
    before: str = ""


def looks_like_json(head: list[bytes]) -> bool:
    """Return whether these first lines of a file are JSON."""
    lines = [line.decode(errors="replace") for line in head[:2]]
    return bool(_STARTS.match(b"".join(head))) or any(map(_parsed_line, lines))


def entries_in(lines: Iterable[bytes], source: str, tally: Tally) -> Iterator[Entry]:
    """Yield every object. A bad line of JSON Lines is counted, and a bad document is refused."""
    numbered = ((n, text) for n, text in enumerate(_whole_lines(lines), 1) if text.strip())
    first = list(islice(numbered, 2))
    if not any(_parsed_line(text) for _, text in first):
        yield from _documents(chain(first, numbered), source)
        return
    for number, text in chain(first, numbered):
        if parsed := _parsed_line(text):
            for value in _objects(parsed[1]):
                yield Entry(f"line {number}", value, parsed[0])
        elif not _PUNCTUATION.fullmatch(text):
            tally.read += 1
            tally.skipped["not valid JSON"] += 1


def _whole_lines(pieces: Iterable[bytes]) -> Iterator[str]:
    begun: list[bytes] = []
    for piece in chain(pieces, [b"\n"]):
        begun.append(piece)
        if piece.endswith(b"\n"):
            line, begun = b"".join(begun), []
            yield line.decode(errors="replace")


def _parsed_line(text: str) -> tuple[str, Any] | None:
    if found := _LINE.fullmatch(text):
        with suppress(ValueError, RecursionError):
            return found["before"], json.loads(found["json"])
    return None


def _documents(lines: Iterable[tuple[int, str]], source: str) -> Iterator[Entry]:
    parts, last = [], 0
    for number, line in lines:  # With the blank lines back, so that an error's line is right.
        parts += ["\n" * (number - last - 1), line]
        last = number
    text, decoder, at, count = "".join(parts), json.JSONDecoder(), 0, 0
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
