"""AIS as NMEA 0183 sentences."""

from collections import Counter
from typing import Any

from pyais.exceptions import AISBaseException, UnknownMessageException
from pyais.messages import AISSentence, NMEASentenceFactory

from colregs_predictor.formats.ais import ais_report
from colregs_predictor.model.report import Report

_LEAST_BITS = {1: 137, 2: 137, 3: 137, 5: 420, 18: 133, 19: 301, 24: 160, 27: 94}
"""Up to the last field that is read. pyais decodes a field that is cut short as another number."""

VESSEL_TYPES = frozenset(_LEAST_BITS)
"""The AIS message types that tell of a vessel."""

CLASS_B_TYPES = frozenset({18, 19, 24})

_LONG_RANGE = 27
_LONG_RANGE_NO_SPEED_KN = 63

_PARTS_APART_S = 10.0
"""The parts of a message are sent back to back; one this old is from another message."""

_MAX_UNFINISHED = 1000


class NmeaDecoder:
    """Turns sentences into reports, a line at a time. `skipped` counts bad lines by reason.

    Sound sentences that say nothing of a vessel, such as a base station's, are passed over.
    """

    def __init__(self) -> None:
        self.skipped: Counter[str] = Counter()
        self._unfinished: dict[tuple[object, ...], tuple[float, list[AISSentence]]] = {}

    def feed(self, line: str, time: float) -> list[Report]:
        """The reports that `line`, received at `time`, completes."""
        if not line.strip():
            return []
        try:
            sentence = NMEASentenceFactory.produce(line.encode("ascii"))
            if not sentence.is_valid:
                self.skipped["bad checksum"] += 1
            elif isinstance(sentence, AISSentence) and (whole := self._joined(sentence, time)):
                return self._reports(whole, time)
        except UnknownMessageException:
            if not line.lstrip().startswith(("$", "!", "\\")):
                self.skipped["not NMEA"] += 1
        except (AISBaseException, ValueError):
            self.skipped["malformed sentence"] += 1
        return []

    def _joined(self, part: AISSentence, time: float) -> AISSentence | None:
        """The whole message, if this is its last part."""
        if part.frag_cnt == 1:
            return part
        key = part.talker_id, part.type, part.channel, part.seq_id, part.frag_cnt
        begun, parts = self._unfinished.pop(key, (time, []))
        if parts and (part.frag_num != len(parts) + 1 or abs(time - begun) > _PARTS_APART_S):
            self.skipped["incomplete message"] += len(parts)
            begun, parts = time, []
        if part.frag_num != len(parts) + 1:
            self.skipped["incomplete message"] += 1
            return None
        parts.append(part)
        if len(parts) == part.frag_cnt:
            return AISSentence.assemble_from_iterable(parts)
        self._unfinished[key] = begun, parts
        if len(self._unfinished) > _MAX_UNFINISHED:
            _, oldest = self._unfinished.pop(next(iter(self._unfinished)))
            self.skipped["incomplete message"] += len(oldest)
        return None

    def _reports(self, sentence: AISSentence, time: float) -> list[Report]:
        kind = sentence.ais_id
        if kind not in VESSEL_TYPES:
            return []
        if 6 * len(sentence.payload) < _LEAST_BITS[kind]:
            self.skipped["message cut short"] += 1
            return []
        fields: dict[str, Any] = sentence.decode().asdict(enum_as_int=True)
        field = fields.get
        no_speed = kind == _LONG_RANGE and field("speed") == _LONG_RANGE_NO_SPEED_KN
        report = ais_report(
            time=time,
            mmsi=fields["mmsi"],
            lat=field("lat"),
            lon=field("lon"),
            sog_kn=None if no_speed else field("speed"),
            cog_deg=field("course"),
            heading_deg=field("heading"),
            name=field("shipname"),
            to_bow_m=field("to_bow"),
            to_stern_m=field("to_stern"),
            to_port_m=field("to_port"),
            to_starboard_m=field("to_starboard"),
            draught_m=field("draught"),
            ship_type=field("ship_type"),
            nav_status=field("status"),
            destination=field("destination"),
            class_b=kind in CLASS_B_TYPES,
            own=sentence.type == "VDO",
        )
        return [report]
