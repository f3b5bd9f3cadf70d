"""The reports in NMEA, live or from a log, and in a bag."""

from colregs_predictor.core.measurements import Received
from colregs_predictor.core.report import Report
from colregs_predictor.core.settings import Settings
from colregs_predictor.formats.bags import read_bag
from colregs_predictor.formats.nmea import NmeaDecoder, read_nmea
from colregs_predictor.formats.ordering import OrderedReports
from colregs_predictor.formats.recording import reports_of
from colregs_predictor.formats.tally import Tally
from colregs_predictor.intake import Intake
from colregs_predictor.integrity.sources import Sources


class LiveNmea:
    """Gives the reports that each line leads to, and counts what is left out."""

    def __init__(self, own_mmsi=0):
        self._decoder, self._intake = (
            NmeaDecoder(),
            Intake(Settings(own_mmsi=own_mmsi), Sources({})),
        )
        self.skipped, self.passed_over = self._decoder.skipped, self._decoder.passed_over

    def feed(self, line, time):
        taken = [self._intake.take(one) for one in self._decoder.feed(line, time)]
        self.skipped.update(one.reason for one in taken if one.reason)
        return [one.report for one in taken if one.report]


def log_reports(lines, own_mmsi=0):
    tally = Tally()
    inputs = OrderedReports(read_nmea((line.encode() for line in lines), "log", tally))
    return list(reports_of(inputs, Settings(own_mmsi=own_mmsi), tally))


def reports_in_bag(path, tally, node=None):
    """Return the reports in a bag as they were recorded, before any is judged."""
    inputs = read_bag(path, tally, node)
    said = (one.observation if isinstance(one, Received) else one for one in inputs)
    return [one for one in said if isinstance(one, Report)]
