"""Where on the Earth the map frame lies."""

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.measurements import Observation, RadarTarget
from colregs_predictor.core.report import Position, Report
from colregs_predictor.geo.geodesy import offset_between
from colregs_predictor.geo.map_frame import MapFrame
from colregs_predictor.own_ship.ship import is_at_nowhere

_OPEN_OCEAN = Position(0.0, -140.0)
"""The predictor works in latitude and longitude, so a frame without a datum is put here."""

_NEAR_M = 200_000.0  # A position within this distance confirms a guessed datum.
_SETTLED = 3  # A guessed datum stays once this many positions in a row have confirmed it.
_MOST_MOVES = 5  # A guessed datum also stays once it has moved this often.


def _is_near(datum: Position, position: Position) -> bool:
    return abs(offset_between(datum, position)) < _NEAR_M


class DatumResolver:
    """The map frame, from the datum parameter, else the chart, else the first input.

    Only the parameter says where a tracker's or an odometer's origin is. Without it the node takes
    either geographic or Cartesian input, and refuses the other kind rather than misplace it.
    """

    def __init__(self, datum: Position | None, chart_bounds: tuple[float, ...] | None) -> None:
        self.frame = MapFrame(datum or _OPEN_OCEAN)
        self.has_datum = datum is not None
        self._stated = datum is not None
        self._adrift = False
        self._source = "the datum parameter"
        self._chart_centre: Position | None = None
        self._confirmations, self._moves = 0, 0
        if chart_bounds and not datum:
            west, south, east, north = chart_bounds
            self._chart_centre = Position((south + north) / 2, (west + east) / 2)
            self._fix(self._chart_centre, "the chart's centre")

    def admit(self, observation: Observation, *, cartesian: bool) -> None:
        """Raise InputError if a position does not fit the map frame. It may become the datum."""
        if isinstance(observation, Report):
            # Checked first, because a faulty report must not become the datum.
            if fault := observation.fault():
                raise InputError(fault)
            if is_at_nowhere(observation):
                return  # The predictor refuses it, and says why.
        elif not isinstance(observation, RadarTarget):
            return
        position = observation.position
        if position and not position.on_earth():
            raise InputError("impossible position")
        if cartesian:
            self._admit_cartesian()
        elif position:
            self._admit_geographic(position)
        if position and not self.frame.reaches(position):
            raise InputError("too far from the datum")

    def _admit_geographic(self, position: Position) -> None:
        """Take a position as the datum if there is none, or if a guessed one proves far off.

        Raise InputError if Cartesian input has already been taken without a datum.
        """
        if self._adrift:
            raise InputError("AIS beside tracks or odom needs the datum parameter")
        if not self.has_datum:
            self._fix(position, "the first position")
        if self._stated or self._confirmations >= _SETTLED or self._moves >= _MOST_MOVES:
            return
        if not _is_near(self.frame.datum, position):
            self._confirmations, self._moves = 0, self._moves + 1
            if self._chart_centre and _is_near(self._chart_centre, position):
                self._fix(self._chart_centre, "the chart's centre")
            else:
                self._fix(position, "the first position")
        self._confirmations += 1

    def _admit_cartesian(self) -> None:
        """Note input in the map frame. Raise InputError if the datum was only guessed."""
        if self.has_datum and not self._stated:
            raise InputError("tracks or odom beside AIS or a chart need the datum parameter")
        self._adrift = not self.has_datum

    def check_plan(self) -> None:
        """Raise InputError if the datum was only guessed. A plan never sets the datum."""
        if self.has_datum and not self._stated:
            raise InputError("a plan beside AIS or a chart needs the datum parameter")

    def __str__(self) -> str:
        if not self.has_datum:
            return "none"
        return f"{self.frame.datum.lat:.7f}, {self.frame.datum.lon:.7f} (from {self._source})"

    def _fix(self, datum: Position, source: str) -> None:
        self.frame, self.has_datum, self._source = MapFrame(datum), True, source
