"""The predictor's settings. ROS parameters, `--set`, `config/` and the docs follow from these."""

from dataclasses import dataclass

from colregs_predictor.core.declarations import check, path_setting, setting
from colregs_predictor.core.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How to predict. A value out of range raises InputError, which names it."""

    algorithm: str = setting(
        "default",
        "default: a neural network, sidesteps and the solve. paper: the paper's method alone. "
        "MODULE:NAME: stages of your own.",
    )
    horizon_s: float = setting(600.0, "How far ahead to predict.", (30, 3600))
    step_s: float = setting(10.0, "Time between the points of a hypothesis.", (1, 60))
    solver: str = setting(
        "fast",
        "fast: half-planes with FATROP. reference: the paper's free multipliers with IPOPT.",
        choices=("fast", "reference"),
    )
    max_refined_targets: int = setting(
        20,
        "How many of the riskiest vessels are optimised; the rest sidestep. 0 turns the rules off.",
        (0, 500),
    )
    max_vessels: int = setting(
        5000, "The most vessels that are tracked; past it, the farthest make way.", (2, 100_000)
    )
    head_on_half_angle_deg: float = setting(
        10.0, "Two vessels are head-on when each has the other this near her bow.", (1, 45)
    )
    colregs_distance_m: float = setting(
        6000.0, "Range within which the rules apply to two vessels.", (10, 50_000)
    )
    safety_distance_m: float = setting(
        0.0,
        "Least passing distance; 0 takes what real ships keep, by size and sea room.",
        (0, 5000),
    )
    restricted_visibility: bool = setting(
        False,
        "Whether vessels cannot see each other, so that Rule 19 applies. "
        "It can be changed while the node runs.",
    )
    own_mmsi: int = setting(
        0, "Own ship's MMSI, so that she is no target; 0 if unknown.", (0, 999_999_999)
    )
    own_length_m: float = setting(0.0, "Own ship's length; 0 takes what she reports.", (0, 500))
    own_beam_m: float = setting(0.0, "Own ship's beam; 0 takes what she reports.", (0, 100))
    own_draught_m: float = setting(0.0, "Own ship's draught; 0 takes what she reports.", (0, 30))
    model: str = path_setting("A file written by `train`; empty for the model that is shipped.")

    def __post_init__(self) -> None:
        check(self)
        if self.algorithm not in ("default", "paper") and ":" not in self.algorithm:
            raise InputError(
                f"algorithm must be default, paper or MODULE:NAME, not {self.algorithm!r}"
            )
