"""Finds the sound sentences in a line, among tag blocks, timestamps and noise."""

import re
from collections import Counter
from functools import reduce
from operator import xor
from typing import NamedTuple

from colregs_predictor.formats.nmea.stamps import stamp_in

_TEXT = rb"[^\x00-\x1f\x7f-\xff!$*\\]"
_START = re.compile(rb"[!$][A-Za-z][A-Za-z0-9]{2,9},")
SENTENCE = re.compile(_START.pattern + _TEXT + rb"{0,1000}\*[0-9A-Fa-f]{2}")
_TAG_BLOCK = re.compile(rb"\\(" + _TEXT + rb"{1,1000}\*[0-9A-Fa-f]{2})(?=\\)")
_TAGS = re.compile(rb"\\.{0,1000}\\")
_TAG_TIME = re.compile(rb"(?:^|,)c:([\d.]+)[,*]")
_TAG_GROUP = re.compile(rb"(?:^|,)(?:g:\d+-\d+-|\d+G\d+:)(\d+)")


class Sentence(NamedTuple):
    """A sentence with a right checksum; `text` is empty for a tag block on a line of its own."""

    text: bytes
    stamp: float | None
    group: bytes | None


def sentences_in(line: bytes, skipped: Counter[str]) -> list[Sentence]:
    """The sentences of one line. What cannot be used is counted in `skipped`."""
    found = list(SENTENCE.finditer(line))
    if not found:
        if _START.search(line):
            skipped["sentence cut or garbled"] += 1
        elif tags := _tags(line):
            return [_tagged(b"", tags, None)]
        elif line.strip():
            skipped["not NMEA" if line.isascii() else "malformed sentence"] += 1
        return []
    outside = SENTENCE.sub(b" ", line).strip()
    stamp = stamp_in(_TAGS.sub(b" ", outside)) if outside else None
    sentences, start = [], 0
    for match in found:
        if _sound(match[0][1:]):
            sentences.append(_tagged(match[0], _tags(line[start : match.start()]), stamp))
        else:
            skipped["bad checksum"] += 1
        start = match.end()
    return sentences


def _sound(checked: bytes) -> bool:
    return reduce(xor, checked[:-3], 0) == int(checked[-2:], 16)


def _tags(text: bytes) -> bytes:
    return b",".join(block for block in _TAG_BLOCK.findall(text) if _sound(block))


def _tagged(text: bytes, tags: bytes, stamp: float | None) -> Sentence:
    time, group = _TAG_TIME.search(tags), _TAG_GROUP.search(tags)
    return Sentence(text, (time and stamp_in(time[1])) or stamp, group[1] if group else None)
