"""The settings that only the ROS node has. The command line accepts and ignores them."""

from dataclasses import dataclass

from colregs_predictor.model.declared import check, setting
from colregs_predictor.model.errors import InputError
from colregs_predictor.model.report import Position

ROS_PARAMETERS = ("use_sim_time", "qos_overrides", "start_type_description_service")
"""Parameters, or groups of them, that every ROS 2 node has."""


@dataclass(frozen=True, kw_only=True)
class NodeSettings:
    """How the node meets the rest of the ship. A bad value raises InputError, which names it."""

    chart: str = setting("", "File with the land; empty for open water.")
    datum: str = setting(
        "",
        "Origin of the map frame as 'latitude, longitude' in degrees; "
        "empty takes the chart's centre or the first position.",
    )
    map_frame: str = setting("map", "Name of the frame that is east-north at the datum.")
    rate_hz: float = setting(1.0, "Predictions per second of ROS time.", (0.01, 20))
    nmea_type: str = setting(
        "auto",
        "Type of the nmea topic. sentence: nmea_msgs/Sentence. string: std_msgs/String. "
        "auto: the first where it is installed.",
        choices=("auto", "sentence", "string"),
    )

    def __post_init__(self) -> None:
        check(self)
        if not self.map_frame:
            raise InputError("map_frame must not be empty")
        self.datum_position()

    def datum_position(self) -> Position | None:
        """The datum, or None if it is left to the node."""
        if not self.datum.strip():
            return None
        refusal = InputError(f"datum must be 'latitude, longitude' in degrees, not {self.datum!r}")
        try:
            lat, lon = map(float, self.datum.split(","))
        except ValueError:
            raise refusal from None
        if not Position(lat, lon).on_earth():
            raise refusal
        return Position(lat, lon)
