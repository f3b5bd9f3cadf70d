"""The planner's settings."""

from dataclasses import dataclass

from colregs_predictor.core.declarations import check, path_setting, setting
from colregs_predictor.core.errors import InputError
from colregs_predictor.core.node_settings import chart_text


@dataclass(frozen=True, kw_only=True)
class PlannerSettings:
    """How own ship sails. A bad value raises InputError, which names it."""

    cruise_speed_mps: float = setting(
        0.0, "Own ship's normal speed through the water. It must be set.", (0, 50)
    )
    turn_rate_degps: float = setting(
        0.0, "How fast own ship turns at that speed. 0 estimates it from the length.", (0, 90)
    )
    margin_m: float = setting(
        0.0, "The water to keep between the hulls. 0 takes the predictor's value.", (0, 5000)
    )
    length_m: float = setting(
        0.0, "Own ship's length. 0 takes the predictor's value, or else 12 m.", (0, 500)
    )
    beam_m: float = setting(
        0.0, "Own ship's beam. 0 takes the predictor's value, or else estimates it.", (0, 100)
    )
    draught_m: float = setting(
        0.0, "Own ship's draught. 0 takes the predictor's value, or else estimates it.", (0, 30)
    )
    stale_after_s: float = setting(
        5.0,
        "Own ship holds her place if the predictions are older than this, and stops if her "
        "position is.",
        (0.5, 600),
    )

    def __post_init__(self) -> None:
        check(self)
        if not self.cruise_speed_mps:
            raise InputError("cruise_speed_mps must be set: it is own ship's speed on passage")


@dataclass(frozen=True, kw_only=True)
class PlannerNodeSettings(PlannerSettings):
    """What the node takes beside the planner's settings."""

    chart: str = path_setting("The same chart as the predictor's. Empty means open water.")
    map_frame: str = setting("map", "The same frame as the predictor's `map_frame`.")
    publish_cmd_vel: bool = setting(
        False, "Steer by `cmd_vel` while there is a route that Nav2 is not steering."
    )

    def __post_init__(self) -> None:
        object.__setattr__(self, "chart", chart_text(self.chart))
        super().__post_init__()
