"""Naming the formats that users may take for a recording, and that are not read."""

import re

_N2K = "is NMEA 2000 ({}); convert it to NMEA 0183, as canboat's analyzer and n2kd do"
"""The refusal of any NMEA 2000 log."""
_AS_CSV = "is {}; save its table as CSV"
"""The refusal of a format that may well hold a table."""

# By the start of any one line: the formats of NMEA 2000 logs.
_N2K_LINES = {
    # A Signal K server's log puts a time and a letter first.
    rb"(?:\d+;A;)?\d[\dT:.Z +-]{0,34},[0-7],\d{5,6},\d+,\d+,\d+,[0-9A-F]{2}": "canboat",
    rb"\d[\dT:.Z-]{9,30} +[0-7] +\d{1,3} +\d{1,3} +\d{5,6} [A-Z]": "the text of canboat's analyzer",
    rb"(?:\([\d.: -]+\) +)?[a-z][\w.-]* +(?:[RT]X \S \S +)?[0-9A-F]{8}(?:#| +\[\d+\])": "candump",
    rb"<0x[0-9A-F]{8}> \[\d\] ": "candump",
    rb"\d\d:\d\d:\d\d\.\d{3} [RT] [0-9A-F]{8} ": "Yacht Devices RAW",
    rb"A\d{6}(?:\.\d{3})? [0-9A-F]{5} [0-9A-F]{5} ": "Actisense",
    rb"Sequence #,\w+,PGN,": "Garmin",
    rb"\d+\)? +[\d.]+ +(?:\d +)?(?:DT +(?:\d +)?[0-9A-F]{8} +[RT]x|[RT]x +[0-9A-F]{8}) ": "PCAN",
    rb"[\d.]+ +\d+ +[0-9A-F]{7,8}x +[RT]x +d ": "Vector ASC",
    rb"Time Stamp,ID,Extended,": "SavvyCAN",
}
# The first sentence wraps NMEA 2000, and no later one is of a kind that gives a vessel.
_N2K_IN_SENTENCES = re.compile(
    rb"[^!$]*(?:\$PCDIN,|\$MXPGN,|[!$]PDGY,)(?![\s\S]*[!$]..(?:VD[MO]|RMC|GGA|GLL|TTM|TLL))"
)
# By a file's first bytes: what it is, and what to do.
_REFUSALS = {
    rb"\A\x1b\x01[\x03\x07]": _N2K.format("Actisense EBL"),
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


def nmea_2000_refusal(content: bytes, *, has_sentences: bool) -> str | None:
    """Return the refusal of an NMEA 2000 log, given a file's first lines without the comments.

    A log that has NMEA 0183 sentences too is read for those, unless they only wrap NMEA 2000.
    """
    if _N2K_IN_SENTENCES.match(content):
        return _N2K.format("in sentences")
    if not has_sentences:
        for line_start, name in _N2K_LINES.items():
            if re.search(rb"(?im)^[ \t]*" + line_start, content):
                return _N2K.format(name)
    return None
