"""The predictor's settings. ROS parameters, `--set`, `config/` and the docs follow from these."""

from dataclasses import dataclass

from colregs_predictor.core.declarations import check, path_setting, setting
from colregs_predictor.core.errors import InputError
from colregs_predictor.core.verdict import timeouts_in


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How to predict. A value out of range raises InputError, which names it."""

    algorithm: str = setting(
        "default",
        "The prediction method. 'default' uses a neural network, simple avoiding manoeuvres and "
        "optimisation. 'paper' uses only the paper's method. 'MODULE:NAME' loads your own stages.",
    )
    horizon_s: float = setting(600.0, "How far ahead to predict.", (30, 3600))
    step_s: float = setting(10.0, "The time between the points of a predicted trajectory.", (1, 60))
    solver: str = setting(
        "fast",
        "The solver for manoeuvres. 'fast' uses FATROP with half-plane constraints. 'reference' "
        "uses IPOPT with the paper's formulation, which has free multipliers.",
        choices=("fast", "reference"),
    )
    max_refined_targets: int = setting(
        20,
        "The maximum number of vessels whose manoeuvres are optimised in a cycle. The riskiest "
        "come first, and the others get a simple avoiding manoeuvre. 0 turns the COLREGs off.",
        (0, 500),
    )
    max_vessels: int = setting(
        5000,
        "The maximum number of tracked vessels. If there are more, the farthest are dropped.",
        (2, 100_000),
    )
    head_on_half_angle_deg: float = setting(
        10.0,
        "An encounter is head-on if each vessel sees the other within this angle of its bow.",
        (1, 45),
    )
    colregs_distance_m: float = setting(
        6000.0,
        "The COLREGs apply to two vessels that are within this distance of each other.",
        (10, 50_000),
    )
    safety_distance_m: float = setting(
        0.0,
        "The minimum passing distance, centre to centre. If 0, the predictor uses the distance "
        "that real ships keep, which depends on their size and the available room.",
        (0, 5000),
    )
    margin_m: float = setting(
        100.0,
        "The water to keep between own ship's hull and a moving vessel's. Own ship's duties, the "
        "keepout mask and the planner all use it.",
        (1, 5000),
    )
    restricted_visibility: bool = setting(
        False,
        "Set this to true when vessels cannot see each other, as in fog. Rule 19 then applies. "
        "You can change it while the node runs.",
    )
    visibility_m: float = setting(
        100.0,
        "How far own ship can see while `restricted_visibility` is true. Its safe speed lets it "
        "stop in half of this.",
        (10, 10_000),
    )
    trust_goals: bool = setting(
        False,
        "Set this to true if the goals in reports are certain, as in a simulator. Each vessel is "
        "then predicted to follow the route to its goal. If false, a goal is weighed as evidence.",
    )
    own_mmsi: int = setting(
        0,
        "Own ship's MMSI, so that own ship is not mistaken for a target. 0 means unknown.",
        (0, 999_999_999),
    )
    own_length_m: float = setting(
        0.0, "Own ship's length. If 0, the length in own ship's reports is used.", (0, 500)
    )
    own_beam_m: float = setting(
        0.0, "Own ship's beam. If 0, the beam in own ship's reports is used.", (0, 100)
    )
    own_draught_m: float = setting(
        0.0, "Own ship's draught. If 0, the draught in own ship's reports is used.", (0, 30)
    )
    own_source: str = setting(
        "",
        "The source of own ship's position and heading to prefer while it works, such as 'fix' or "
        "'nmea:gps'. If empty, the predictor chooses.",
    )
    source_timeouts_s: str = setting(
        "",
        "The silence after which a source has failed, as in 'nmea:radar=10, tracked_vessels=0'. "
        "0 means that silence is never a fault. Other sources are judged by their usual rate.",
    )
    model: str = path_setting(
        "A model file written by `train`. If empty, the built-in model is used."
    )

    def __post_init__(self) -> None:
        check(self)
        timeouts_in(self.source_timeouts_s)
        if self.algorithm not in ("default", "paper") and ":" not in self.algorithm:
            raise InputError(
                f"algorithm must be default, paper or MODULE:NAME, not {self.algorithm!r}"
            )
