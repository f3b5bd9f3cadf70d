"""Measure what each layer of the method earns, and print the table of docs/accuracy.md.

    python -m scripts.compare_layers [--only NAME] WATER...

Each WATER is a folder with `tracks.csv.gz` and `land.geojson`. There is a cycle each minute.
"""

import argparse
import time
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from colregs_predictor.api import (
    Cycle,
    Position,
    Prediction,
    Settings,
    read_chart,
    read_ports,
    read_recording,
)
from colregs_predictor.chart.area import Area, centre_for
from colregs_predictor.colregs.cpa import closest_approach
from colregs_predictor.core.units import Points
from colregs_predictor.core.vessel import STEP_S, Hull, hull_of
from colregs_predictor.evaluation.evaluate import evaluate
from colregs_predictor.evaluation.figures import figures

LAYERS = {
    "The paper": Settings(algorithm="paper"),
    "The network alone": Settings(max_refined_targets=0),
    "With sidesteps": Settings(algorithm="colregs_predictor.algorithms:WITHOUT_SOLVE"),
    "With the solve": Settings(),
}
MANOEUVRE_M = 15.0  # A path that leaves her route by this much has a manoeuvre.
SPEED_RESERVE = 1.03  # She may go this many times the highest speed on her route.
LIMIT_TOLERANCE = 1.05  # For her turn rate and acceleration.
TIGHT_M = 250.0  # The water is tight if a CPA is this near to the land.
CLEAR_M = 29.0  # Two centres that pass nearer than this are not clear.
ASHORE_M = 20.0  # A path is not clear if more than this length of it lies on land.


class ManoeuvreTally:
    """Counts the paths that keep their limits, and those that are clear in tight water."""

    def __init__(self, area: Area) -> None:
        self.counts: Counter[str] = Counter()
        self.seconds = 0.0
        """The processor time that the counting has taken."""
        self._frame, self._waters = area.frame, area.waters()

    def add(self, cycle: Cycle) -> None:
        """Judge the first hypothesis of each vessel that is in an encounter."""
        began = time.process_time()
        meeting = [one for one in cycle.predictions if one.encounters]
        paths = {
            one.id: self._frame.to_local(one.hypotheses[0].lat, one.hypotheses[0].lon)
            for one in meeting
        }
        self.counts["cycles"] += 1
        for one in meeting:
            path = paths[one.id]
            route = path if one.route is None else self._frame.to_local(*one.route.T)
            if np.abs(path - route).max() > MANOEUVRE_M:
                hull = hull_of(one.particulars.length_m, one.particulars.beam_m)
                self.counts.update(manoeuvres=1, within_limits=within_limits(path, route, hull))
            if self._in_tight_water(one):
                passes = [closest_approach(path, paths[e.other]) for e in one.encounters]
                # Two that are near each other already are not held against the prediction.
                apart = all(cpa.dcpa_m >= CLEAR_M or cpa.tcpa_s < 2 * STEP_S for cpa in passes)
                ashore_m = self._waters.length_ashore(path) - self._waters.length_ashore(route)
                self.counts.update(tight=1, clear=apart and ashore_m < ASHORE_M)
        self.seconds += time.process_time() - began

    def _in_tight_water(self, prediction: Prediction) -> bool:
        """Return whether she meets two ships or more, one of them near the land."""
        places = (self._frame.point(one.position) for one in prediction.encounters)
        return len(prediction.encounters) > 1 and any(
            shapely.dwithin(self._waters.land, shapely.Point(p.real, p.imag), TIGHT_M)
            for p in places
        )


def within_limits(path: Points, route: Points, hull: Hull) -> bool:
    """Return whether a path keeps to a hull's turn rate and acceleration, and her route's speed."""
    steps = np.diff(path) / STEP_S
    speeds, moving = np.abs(steps), np.abs(steps[1:] * steps[:-1]) > 0.01
    turns = np.abs(np.angle(steps[1:] * steps[:-1].conj()))[moving] / STEP_S
    return bool(
        speeds.max() <= SPEED_RESERVE * max(np.abs(np.diff(route)).max() / STEP_S, 0.5)
        and turns.max(initial=0) <= LIMIT_TOLERANCE * hull.turn_rate_radps
        and np.abs(np.diff(speeds)).max() / STEP_S <= LIMIT_TOLERANCE * hull.acceleration_mps2
    )


def measured(settings: Settings, waters: list[Path]) -> tuple[float, Counter[Any]]:
    """Return the mean ratio of errors over the waters, and the sums of all that is counted."""
    ratios, sums = [], Counter[Any]()
    for water in waters:
        chart = read_chart(water / "land.geojson")
        tally = ManoeuvreTally(Area(centre_for(chart, None) or Position(0, 0), chart))
        reports, began = list(read_recording(water / "tracks.csv.gz")), time.process_time()
        found = evaluate(reports, settings, chart, read_ports(), on_cycle=tally.add)
        sums.update(ms=round(1000 * (time.process_time() - began - tally.seconds)))
        ratios.append(figures(found)["totals"]["ratio"])
        sums += tally.counts + found.passing + found.counts
    return float(np.mean(ratios)), sums


def main() -> None:
    """Print one row for each layer, and one for constant velocity."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("waters", nargs="+", type=Path)
    parser.add_argument("--only", choices=list(LAYERS), action="append")
    arguments = parser.parse_args()
    print("| Method | Error | Sides | Head-on sides | Collisions | Within limits | Clear | Time |")
    for name in arguments.only or LAYERS:
        ratio, sums = measured(LAYERS[name], arguments.waters)

        def share(part: str, whole: str, sums: Counter[Any] = sums) -> str:
            return f"{sums[part] / sums[whole]:.3f}" if sums[whole] else ""

        cells = (
            f"{ratio:.3f}",
            share("side_right", "passes"),
            share("head_on_side_right", "head_on_passes"),
            sums["collisions"],
            f"{share('within_limits', 'manoeuvres')} of {sums['manoeuvres']}",
            f"{share('clear', 'tight')} of {sums['tight']}",
            f"{sums['ms'] / sums['cycles']:.0f} ms",
        )
        print("|", " | ".join(map(str, (name, *cells))), "|")
        print(f"Of {sums['targets']} targets, {sums['solved']} were solved for,", end=" ")
        print(f"{sums['already_clear']} were clear already and {sums['fallbacks']} failed.")
    sides = share("cv_side_right", "passes"), share("cv_head_on_side_right", "head_on_passes")
    print(f"| Constant velocity | 1 | {' | '.join(sides)} | {sums['cv_collisions']} | | | |")


if __name__ == "__main__":
    main()
