"""Sentences in, reports out: joins the parts of a message and names own ship."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from pyais.exceptions import AISBaseException
from pyais.messages import AISSentence

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.report import OWN_ID, Report
from colregs_predictor.formats.nmea.heard import Heard
from colregs_predictor.formats.nmea.own_ship import OwnShip
from colregs_predictor.formats.nmea.payloads import is_cut_short, read_message
from colregs_predictor.formats.nmea.radar import Radar
from colregs_predictor.formats.nmea.receiver import read_pghp, read_zda
from colregs_predictor.formats.nmea.sentences import Sentence, sentences_in
from colregs_predictor.formats.nmea.stopwatch import Stopwatch
from colregs_predictor.formats.nmea.transponder import Transponder
from colregs_predictor.formats.tally import count_drop, count_kind

_PARTS_APART_S = 10.0
"""The parts of a message are sent back to back; one this old is from another message."""

_FIXES = b"RMC", b"GGA", b"GLL"  # The sentences that give own ship's position.
_MAX_UNFINISHED = 1000  # So many messages may wait for their next part.
_SIX_BIT = re.compile(rb"[0-W`-w]*")  # The characters of a payload.
# The talker ids of AIS base stations, aids to navigation, repeaters and other shore stations.
_SHORE_TALKERS = frozenset({"AB", "AD", "AN", "AR", "AS", "AT", "AX", "BS", "SA"})
_REPEATED = 1, 2  # Repeat indicators. A transponder may itself send 3, "do not repeat".


class _Unfinished(NamedTuple):
    begun: float
    stamp: float | None
    parts: list[AISSentence]


class NmeaDecoder:
    """Turns sentences into reports, a line at a time. `skipped` counts bad lines by reason.

    `passed_over` counts, by kind, sound sentences that say nothing of a vessel. Own ship's fixes go
    by `own_mmsi`, or else by the MMSI of her transponder's VDO sentences.
    """

    def __init__(self, own_mmsi: int = 0) -> None:
        self.skipped: Counter[str] = Counter()
        self._transponder = Transponder(own_mmsi)
        self._stopwatch = Stopwatch()
        self._has_fixes = False
        self._unfinished: dict[tuple[object, ...], _Unfinished] = {}
        self._next_stamp: float | None = None
        self.passed_over: Counter[str] = Counter()
        self._own = own = OwnShip(self._stopwatch)
        radar = Radar(own)
        self._readers: dict[bytes, Callable[[list[bytes], float], Heard | None]] = {
            b"RMC": own.rmc,
            b"GGA": own.gga,
            b"GLL": own.gll,
            b"VTG": own.vtg,
            b"HDT": own.compass.hdt,
            b"THS": own.compass.hdt,
            b"HDG": own.compass.hdg,
            b"HDM": own.compass.hdm,
            b"VHW": own.compass.vhw,
            b"OSD": radar.osd,
            b"ROT": own.rot,
            b"TTM": radar.ttm,
            b"TLL": radar.tll,
        }

    def feed(self, line: str, time: float) -> list[Report]:
        """The reports that `line`, received at `time`, completes."""
        sentences = sentences_in(line.encode(errors="replace"), self.skipped)
        heard = (self.hear(sentence, time, live=True) for sentence in sentences)
        return [self.finished(h.report, h.fixed_at(time)) for h in heard if h and h.report]

    def hear(self, sentence: Sentence, now_s: float, *, live: bool = False) -> Heard | None:
        """What a sentence completes, if anything.

        `now_s` ages what was heard before. Only if `live` is it the true time.
        """
        self._stopwatch.stamp(now_s if live else sentence.stamp or self._next_stamp)
        if not sentence.text:
            self._next_stamp = sentence.stamp or self._next_stamp
            return None
        try:
            return self._hear(sentence, now_s)
        except InputError as error:
            count_drop(self.skipped, error)
        except (AISBaseException, ValueError):
            self.skipped["malformed sentence"] += 1
        except Exception as error:  # noqa: BLE001 (the line's other sentences are still read)
            count_drop(self.skipped, error)
        return None

    def finished(self, report: Report, time: float) -> Report:
        """A heard report with its time, and with own ship's id if it lacks one."""
        if report.own and not report.id:
            mmsi = self._transponder.mmsi
            return replace(report, time=time, id=str(mmsi or OWN_ID), mmsi=mmsi)
        return replace(self._transponder.judged(report) if report.own else report, time=time)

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
            heard = Heard(reading=None if self._own.has_no_fix else read_zda(fields), stamp=stamp)
            self._stopwatch.read(kind, heard.reading and heard.reading.time)
        elif read := self._readers.get(kind):
            heard = read(fields, now_s)
            heard = heard and heard._replace(stamp=stamp)
            if heard and not heard.report and kind in _FIXES and self._own.has_no_fix:
                heard = heard._replace(passed_over="own ship without a fix")
            if heard and heard.report and kind in _FIXES:
                self._has_fixes = True
                self._transponder.compare(heard.report.position)
        else:
            named = name if name.startswith(b"P") else kind
            count_kind(self.passed_over, f"{named.decode()} sentence")
            return None
        if heard and heard.passed_over:
            count_kind(self.passed_over, heard.passed_over)
        if heard and heard.skipped:
            self.skipped[heard.skipped] += 1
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
        heard = read_message(message)
        if heard.report:
            heard = self._attributed(heard, message, now_s)
        return heard._replace(stamp=whole.stamp or sentence.stamp)

    def _attributed(self, heard: Heard, message: AISSentence, now_s: float) -> Heard:
        """Return an AIS report as own ship's or as a target's."""
        report, transponder = heard.report, self._transponder
        assert report is not None
        from_shore = report.own and (
            message.talker_id.upper() in _SHORE_TALKERS
            or (heard.relayed and message.decode().repeat in _REPEATED)
        )
        if not transponder.hear(heard, now_s, from_shore=from_shore):
            return heard._replace(report=replace(report, own=False)) if report.own else heard
        if self._has_fixes:
            transponder.compare(self._own.position(now_s))
        if not report.mmsi:  # Her transponder has not been set up.
            heard = heard._replace(report=replace(report, id=""))
        if report.mmsi in (None, transponder.mmsi):
            return self._own.vdo(heard, now_s, sure=transponder.is_sure_of(report.mmsi))
        return heard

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
