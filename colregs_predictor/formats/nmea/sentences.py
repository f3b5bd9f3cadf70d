"""Finds the sound sentences in a line, among tag blocks, timestamps and noise."""

import re
from collections import Counter
from functools import reduce
from operator import xor
from typing import NamedTuple

from colregs_predictor.formats.nmea.stamps import stamp_in

_TEXT = rb"[^\x00-\x1f\x7f-\xff!$*\\]"
_START = re.compile(rb"[!$][A-Za-z][A-Za-z0-9]{2,9},")  # A sentence's mark and name.
# A whole sentence, with its checksum.
SENTENCE = re.compile(_START.pattern + _TEXT + rb"{0,1000}\*[0-9A-Fa-f]{2}")
# A whole sentence of the years when a checksum was optional. AIS has always needed one.
_UNCHECKED = re.compile(rb"(\$[A-Z]{5}),[\w.,+-]{1,200}(?=\s|$)")
# An AIS sentence that is whole but for its checksum.
_UNCHECKED_AIS = re.compile(rb"![A-Z]{2}VD[MO](?:,[^,]{0,100}){5},[0-5](?:\s|$)")
# A GPS's sentence that has no checksum.
UNCHECKED_FIX = re.compile(rb"\$[A-Z]{2}(?:RMC|GGA|GLL),[\w.,]{20,200}\s")
# One tag block, with its checksum.
_TAG_BLOCK = re.compile(rb"\\(" + _TEXT + rb"{1,1000}\*[0-9A-Fa-f]{2})(?=\\)")
_TAGS = re.compile(rb"\\.{0,1000}\\")  # All of a line's tag blocks, sound or not.
_TAG_TIME = re.compile(rb"(?:^|,)c:([\d.]+)[,*]")
_TAG_GROUP = re.compile(rb"(?:^|,)(?:g:\d+-\d+-|\d+G\d+:)(\d+)")
_TAG_STATION = re.compile(rb"(?:^|,)s:([^,*]+)")
_ALIKE = 2  # A sentence without a checksum is read once so many before it had as many fields.
_MOST_NAMES = 200  # So many sentences' names are remembered, which bounds the memory.


class Sentence(NamedTuple):
    """A sound sentence, with a checksum. `text` is empty for a tag block on a line of its own."""

    text: bytes
    stamp: float | None
    group: bytes | None
    station: bytes | None


class SentenceFinder:
    """Finds the sentences of one input. What cannot be used is counted in `skipped`.

    A missing checksum mostly means that the sentence is cut. But old equipment never sends one,
    and that shows in sentences that keep the same number of fields.
    """

    def __init__(self, skipped: Counter[str]) -> None:
        self._skipped = skipped
        self._checked: set[bytes] = set()
        """The names, such as $GPRMC, that have come with a checksum."""
        self._unchecked: dict[bytes, dict[bytes, None]] = {}
        """By name, the latest different sentences that had none, and one number of fields."""

    def sentences_in(self, line: bytes) -> list[Sentence]:
        """Return the sentences of one line."""
        found = list(SENTENCE.finditer(line))
        if not found:
            return self._without_checksum(line)
        outside = SENTENCE.sub(b" ", line).strip()
        stamp = stamp_in(_TAGS.sub(b" ", outside)) if outside else None
        sentences, start = [], 0
        for match in found:
            if _sound(match[0][1:]):
                sentences.append(_tagged(match[0], _tags(line[start : match.start()]), stamp))
                if len(self._checked) < _MOST_NAMES:
                    self._checked.add(match[0][:6])
            else:
                self._skipped["bad checksum"] += 1
            start = match.end()
        return sentences

    def _without_checksum(self, line: bytes) -> list[Sentence]:
        found = _UNCHECKED.search(line)
        if found and found[1] not in self._checked:
            if self._is_whole(found[1], found[0]):
                outside = _TAGS.sub(b" ", line[: found.start()] + b" " + line[found.end() :])
                tags = _tags(line[: found.start()])
                return [_tagged(found[0] + b"*00", tags, stamp_in(outside))]
            self._skipped["sentence without a checksum"] += 1
        elif _UNCHECKED_AIS.search(line):
            self._skipped["sentence without a checksum"] += 1
        elif _START.search(line):
            self._skipped["sentence cut or garbled"] += 1
        elif tags := _tags(line):
            return [_tagged(b"", tags, None)]
        elif line.strip():
            self._skipped["not NMEA" if line.isascii() else "malformed sentence"] += 1
        return []

    def _is_whole(self, name: bytes, text: bytes) -> bool:
        alike = self._unchecked.get(name, {})
        if alike and (usual := next(iter(alike)).count(b",")) != text.count(b","):
            if len(alike) >= _ALIKE and text.count(b",") < usual:
                return False
            alike = {}
        whole = len(alike) >= _ALIKE
        if not whole and (name in self._unchecked or len(self._unchecked) < _MOST_NAMES):
            # A heading may stay the same for long, but a fix has its time, so a repeat is a copy.
            key = text if name[3:] in (b"RMC", b"GGA") else text + b" " * len(alike)
            self._unchecked[name] = alike | {key: None}
        return whole


def _sound(checked: bytes) -> bool:
    return reduce(xor, checked[:-3], 0) == int(checked[-2:], 16)


def _tags(text: bytes) -> bytes:
    return b",".join(block for block in _TAG_BLOCK.findall(text) if _sound(block))


def _tagged(text: bytes, tags: bytes, stamp: float | None) -> Sentence:
    time, group = _TAG_TIME.search(tags), _TAG_GROUP.search(tags)
    station = _TAG_STATION.search(tags)
    return Sentence(
        text,
        (time and stamp_in(time[1])) or stamp,
        group[1] if group else None,
        station[1] if station else None,
    )
