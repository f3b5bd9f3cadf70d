"""Naming the formats that users may take for a recording, and that are not read."""

import re

_N2K = "is NMEA 2000 ({}); convert it to NMEA 0183, as canboat's analyzer and n2kd do"
_AS_CSV = "is {}; save its table as CSV"
_REFUSALS = {
    rb"\A(?:#.*\n)*\d[\dT:.Z -]{9,30},[0-7],\d{5,6},\d+,\d+,\d+,[0-9a-fA-F]{2}": _N2K.format(
        "canboat"
    ),
    rb"\A\s*(?:\([\d.]+\) +)?v?can\d+ +[0-9A-F]{8}[# ]": _N2K.format("candump"),
    rb"\A\d\d:\d\d:\d\d\.\d{3} [RT] [0-9A-F]{8} ": _N2K.format("Yacht Devices RAW"),
    rb"\AA\d{6}\.\d{3} [0-9A-F]{5} [0-9A-F]{5} ": _N2K.format("Actisense"),
    rb"\A(?:\$PCDIN,|\$MXPGN,|!PDGY,)(?![\s\S]*[!$]..(?:VD[MO]|RMC))": _N2K.format("in sentences"),
    rb"\A\s*<[\s\S]{0,2000}<gpx\b|\A\s*<gpx\b": "is GPX; gpsbabel converts it to CSV",
    rb"\A\s*<[\s\S]{0,2000}<kml\b|\A\s*<kml\b": "is KML; ogr2ogr converts it to CSV",
    rb"(?i)\A\s*<(?:!doctype html|html)": "is a web page; the download may have failed",
    rb"\A\s*<\?xml": _AS_CSV.format("XML"),
    rb"\A(?:\x89HDF|CDF[\x01\x02\x05])": _AS_CSV.format("netCDF or HDF5"),
    rb"\AARROW1": "is an Arrow (Feather) file; save it as Parquet or CSV",
    rb"\A\xd0\xcf\x11\xe0": _AS_CSV.format("an Excel workbook or an Access database"),
    rb"\A(?:\xd4\xc3\xb2\xa1|\xa1\xb2\xc3\xd4|\n\n\n.{4}\x4d\x3c\x2b\x1a)": "is a packet capture",
    rb"\APAR1": "is Parquet, which cannot be read packed or from a pipe",
    rb"\A%PDF": "is a PDF document",
    rb"\A(?:\x89PNG|\xff\xd8\xff)": "is a picture",
    rb"\A\d{5}3LE1": "is an S-57 chart; give it as the chart",
    rb"\A\x00\x00\x27\n": "is a Shapefile; ogr2ogr converts a layer of points to CSV",
    rb"\A\x89COLREGS-MEMORY": "is a saved traffic memory; give it as the history",
}


def refusal_of(head: bytes) -> str | None:
    """Return what a file with this start is and what to do, if it is a format that is not read."""
    return next((text for start, text in _REFUSALS.items() if re.match(start, head)), None)
