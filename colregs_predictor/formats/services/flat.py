"""Objects with one member for each field: Digitraffic's, BarentsWatch's, AISHub's and others."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from colregs_predictor.core.errors import InputError
from colregs_predictor.formats.services.documents import Entry
from colregs_predictor.formats.table.records import Record
from colregs_predictor.formats.tally import Tally, count_kind

_TOPIC = re.compile(r"vessels-v2/(\d{1,10})/")
"""Digitraffic's MQTT messages have the MMSI only in their topic."""
_DIGITRAFFIC_ENDS = {f"{start}{end}": end for start in ("ref", "referencePoint") for end in "ABCD"}
_DIGITRAFFIC_LOCATION = frozenset(("posAcc", "timestampExternal"))
"""Members that mark Digitraffic's locations, whose `rot` is AIS's code."""
_OF_NO_USE = frozenset(
    [
        "topic",
        "posAcc",
        "raim",
        "posType",
        "rateOfTurn",
        "imoNumber",
        "positionFixingDeviceType",
        "altitude",
        "stream",
    ]
)
_DECIMETRES = 10  # In a metre.


def flat_records(
    entries: Iterable[Entry], source: str, tally: Tally
) -> Iterator[tuple[str, Record]]:
    """Yield each object that is of a vessel, with the names and units of a table's columns."""
    for where, value, before in entries:
        if "ERROR" in value:  # The head of AISHub's answer.
            if value["ERROR"] not in (False, "false"):
                cause = str(value.get("ERROR_MESSAGE"))[:200]
                raise InputError(f"{source}: {where}: is AISHub's refusal: {cause!r}")
            continue
        record = _from_feature(value, source) if value.get("type") == "Feature" else dict(value)
        if topic := _TOPIC.search(f"{before} {record.get('topic')}"):
            record.setdefault("mmsi", topic[1])
        if "rot" in record and (topic or record.keys() & _DIGITRAFFIC_LOCATION):
            record["rot_code"] = record.pop("rot")
        if "msgtime" in record:
            kind = record.pop("type", None)
            if kind not in (None, "Position", "Staticdata"):
                tally.read += 1
                count_kind(tally.passed_over, f"{str(kind)[:40]!r} record")
                continue
            _from_decimetres(record)
        elif "timestampExternal" in record:  # `timestamp` is then only the second of the fix.
            record["timestamp"] = record.pop("timestampExternal")
        elif record.keys() & _DIGITRAFFIC_ENDS.keys():
            record = {_DIGITRAFFIC_ENDS.get(name, name): one for name, one in record.items()}
            record.setdefault("shipType", record.pop("type", None))
            _from_decimetres(record)
        yield where, {name: one for name, one in record.items() if name not in _OF_NO_USE}


def _from_feature(feature: dict[str, Any], source: str) -> dict[str, Any]:
    properties, geometry = feature.get("properties"), feature.get("geometry")
    record: dict[str, Any] = {name: feature[name] for name in ("mmsi", "topic") if name in feature}
    record |= properties if isinstance(properties, dict) else {}
    if isinstance(geometry, dict):
        if geometry.get("type") in ("Polygon", "MultiPolygon"):
            raise InputError(f"{source}: is GeoJSON with polygons, as a chart is, not a recording")
        if isinstance(point := geometry.get("coordinates"), list) and len(point) >= 2:
            record |= {"lon": point[0], "lat": point[1]}
    return record


def _from_decimetres(record: dict[str, Any]) -> None:
    if isinstance(draught := record.get("draught"), int) and abs(draught) < 1000:
        record["draught"] = draught / _DECIMETRES
