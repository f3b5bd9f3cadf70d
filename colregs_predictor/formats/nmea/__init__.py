"""AIS as NMEA 0183 sentences, live or from a log."""

from colregs_predictor.formats.nmea.decoder import NmeaDecoder
from colregs_predictor.formats.nmea.log import looks_like_nmea, read_nmea
from colregs_predictor.formats.nmea.payloads import CLASS_B_TYPES, VESSEL_TYPES

__all__ = ["CLASS_B_TYPES", "VESSEL_TYPES", "NmeaDecoder", "looks_like_nmea", "read_nmea"]
