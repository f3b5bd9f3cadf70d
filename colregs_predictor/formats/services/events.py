"""A saved stream of server-sent events, as one line of text for each event's data."""

import json
import re
from collections.abc import Iterable, Iterator

Line = tuple[int, str]
"""A line's number in its file, and its text."""

# One field of an event. Any other line is not a part of the stream.
EVENT_FIELD = re.compile(r"(data|event|id|retry)(?:: ?|$)")


def event_data(lines: Iterable[Line]) -> Iterator[Line]:
    """Yield the JSON of each event as one line, with the number of the line where it starts.

    Data that is not JSON, such as a server's "ping", is left out. A line that is no field is
    passed on. The blank line after an event may be missing, as it is after `grep data`.
    """
    held: list[Line] = []
    for number, line in lines:
        field = EVENT_FIELD.match(line)
        if field and field[1] != "data":
            continue
        if not field or (len(held) == 1 and _is_json(held[0][1])):
            yield from _joined(held)
            held = []
        if not field:
            yield number, line
        elif held or line[field.end() :].lstrip().startswith(("{", "[")):
            held.append((number, line[field.end() :]))
    yield from _joined(held)


def _joined(data: list[Line]) -> list[Line]:
    """Return an event's lines as one if they are one JSON value, and otherwise as they are."""
    if len(data) > 1 and _is_json(text := "".join(part for _, part in data)):
        return [(data[0][0], text)]
    return data


def _is_json(text: str) -> bool:
    try:
        json.loads(text)
    except (ValueError, RecursionError):
        return False
    return True
