"""NMEA 0183 sentences, live or from a log."""

from colregs_predictor.formats.nmea.decoder import NmeaDecoder
from colregs_predictor.formats.nmea.log import looks_like_nmea, read_nmea

__all__ = ["NmeaDecoder", "looks_like_nmea", "read_nmea"]
