"""Sentences in, observations out: joins the parts of a message, and names each source."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from pyais.exceptions import AISBaseException
from pyais.messages import AISSentence

from colregs_predictor.core.measurements import Observation, ShoreStation
from colregs_predictor.core.report import OWN_ID
from colregs_predictor.formats.nmea import compass, radar
from colregs_predictor.formats.nmea.gps import Gps
from colregs_predictor.formats.nmea.heard import Heard
from colregs_predictor.formats.nmea.payloads import is_cut_short, read_message
from colregs_predictor.formats.nmea.receiver import read_pghp, read_zda
from colregs_predictor.formats.nmea.sentences import Sentence, SentenceFinder
from colregs_predictor.formats.tally import Tally, count_drop, count_kind

_PARTS_APART_S = 10.0
"""The parts of a message are sent back to back; one this old is from another message."""

_MAX_UNFINISHED = 1000  # So many messages may wait for their next part.
_SIX_BIT = re.compile(rb"[0-W`-w]*")  # The characters of a payload.
# The talker ids of AIS base stations, aids to navigation, repeaters and other shore stations.
_SHORE_TALKERS = frozenset({"AB", "AD", "AN", "AR", "AS", "AT", "AX", "BS", "SA"})
_MOST_ON_BOARD = 2  # AIS from more stations than this, by their tag blocks, is a network's.


class _Unfinished(NamedTuple):
    begun: float
    stamp: float | None
    parts: list[AISSentence]


class NmeaDecoder:
    """Reads the input called `name`, a line at a time. `skipped` counts bad lines by reason.

    `passed_over` counts, by kind, sound sentences that say nothing of a vessel.
    """

    def __init__(self, name: str = "nmea", tally: Tally | None = None) -> None:
        self.skipped: Counter[str] = tally.skipped if tally else Counter()
        self.passed_over: Counter[str] = tally.passed_over if tally else Counter()
        self.sentences_in = SentenceFinder(self.skipped).sentences_in
        self._name = name
        self._unfinished: dict[tuple[object, ...], _Unfinished] = {}
        self._next_stamp: float | None = None
        self._stations: set[bytes] = set()
        self._from_shore = False
        self._gps = gps = Gps()
        # For each sentence: its reader, and the end of its source's name, with {} for the talker.
        self._readers: dict[bytes, tuple[Callable[[list[bytes], str], Heard], str]] = {
            b"RMC": (gps.rmc, "gps:{}"),
            b"GGA": (gps.gga, "gps:{}"),
            b"GLL": (gps.gll, "gps:{}"),
            b"VTG": (gps.vtg, "gps:{}"),
            b"DTM": (gps.dtm, "gps:{}"),
            b"HDT": (compass.read_hdt, "compass:{}"),
            b"THS": (compass.read_hdt, "compass:{}"),
            b"HDG": (compass.read_hdg, "compass:{}"),
            b"HDM": (compass.read_hdm, "compass:{}"),
            b"VHW": (compass.read_vhw, "compass:{}"),
            b"ROT": (compass.read_rot, "compass:{}"),
            b"OSD": (radar.read_osd, "radar"),
            b"TTM": (radar.read_ttm, "radar"),
            b"TLL": (radar.read_tll, "radar"),
        }

    def feed(self, line: str, time: float) -> list[Observation]:
        """Return the observations that `line`, received at `time`, completes."""
        sentences = self.sentences_in(line.encode(errors="replace"))
        heard = (self.hear(sentence, time) for sentence in sentences)
        return [observation for one in heard if one for observation in one.at(time)]

    def hear(self, sentence: Sentence, now_s: float) -> Heard | None:
        """Return what a sentence completes, if anything. `now_s` ages the parts of messages."""
        if not sentence.text:
            self._next_stamp = sentence.stamp or self._next_stamp
            return None
        try:
            return self._hear(sentence, now_s)
        except (AISBaseException, ValueError):
            self.skipped["malformed sentence"] += 1
        except Exception as error:  # noqa: BLE001 (the line's other sentences are still read)
            count_drop(self.skipped, error)
        return None

    def close(self) -> None:
        """Counts the messages whose last part never came."""
        while self._unfinished:
            self._abandon(self._unfinished.popitem()[1].parts)

    def _hear(self, sentence: Sentence, now_s: float) -> Heard | None:
        fields = sentence.text[:-3].split(b",")
        name = fields[0][1:].upper()
        if name == b"PGHP":
            self._next_stamp = read_pghp(fields) or self._next_stamp
            return None
        kind = b"" if name.startswith(b"P") and name.endswith(b"RMC") else name[2:]  # not $PGRMC
        stamp = sentence.stamp or self._next_stamp
        if kind in (b"VDM", b"VDO"):
            heard = self._hear_ais(sentence._replace(stamp=stamp), now_s)
        elif kind == b"ZDA":
            heard = Heard(reading=None if self._gps.has_no_fix else read_zda(fields), stamp=stamp)
        elif kind in self._readers:
            read, part = self._readers[kind]
            source = f"{self._name}:{part.format(name[:2].decode())}"
            heard = read(fields, source)._replace(stamp=stamp)
        else:
            named = name if name.startswith(b"P") else kind
            count_kind(self.passed_over, f"{named.decode()} sentence")
            return None
        if heard and heard.passed_over:
            count_kind(self.passed_over, heard.passed_over)
        self._next_stamp = None
        return heard

    def _hear_ais(self, sentence: Sentence, now_s: float) -> Heard | None:
        part = AISSentence(sentence.text)
        if not _SIX_BIT.fullmatch(part.payload) or not (part.payload or part.frag_num > 1):
            raise ValueError("not a payload")
        if not (whole := self._joined(part, sentence, now_s)):
            return None
        message = AISSentence.assemble_from_iterable(whole.parts)
        if is_cut_short(message):
            self.skipped["message cut short"] += len(whole.parts)
            return None
        own, ashore = message.type.upper() == "VDO", message.talker_id.upper() in _SHORE_TALKERS
        heard = read_message(message, f"{self._name}:{'vdo' if own else 'ais'}")
        if own and (report := heard.report):
            name = report.id if report.mmsi else OWN_ID  # Her transponder may not be set up.
            heard = heard._replace(
                report=replace(report, id=name, relayed=report.relayed or ashore)
            )
        if not self._from_shore:
            self._stations.update(filter(None, [sentence.station]))
            if ashore or len(self._stations) > _MOST_ON_BOARD:
                self._from_shore = True
                heard = heard._replace(measurements=(ShoreStation(source=self._name),))
        return heard._replace(stamp=whole.stamp or sentence.stamp)

    def _joined(self, part: AISSentence, sentence: Sentence, now_s: float) -> _Unfinished | None:
        """All the parts, if this is the last."""
        fresh = _Unfinished(now_s, sentence.stamp, [])
        key = part.talker_id, part.type, part.channel, part.seq_id, part.frag_cnt, sentence.group
        message = self._unfinished.pop(key, fresh)
        if part.frag_num != len(message.parts) + 1 or abs(now_s - message.begun) > _PARTS_APART_S:
            self._abandon(message.parts)
            message = fresh
            if part.frag_num != 1:
                self._abandon([part])
                return None
        message.parts.append(part)
        if len(message.parts) == part.frag_cnt:
            return message
        self._unfinished[key] = message
        if len(self._unfinished) > _MAX_UNFINISHED:
            self._abandon(self._unfinished.pop(next(iter(self._unfinished))).parts)
        return None

    def _abandon(self, parts: list[AISSentence]) -> None:
        if parts:
            self.skipped["incomplete message"] += len(parts)
