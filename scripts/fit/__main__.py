"""Fit colregs_predictor/hypotheses/fitted.json to recorded traffic. Needs PyTorch.

    python -m scripts.fit WATERS

WATERS holds a folder for each water, with tracks.csv.gz, land.geojson and perhaps history.csv.gz.
Besides the shipped fit, out/fit/without_NAME.json is fitted without each water, for checking.
"""

import argparse
import json
from pathlib import Path

import torch

from colregs_predictor.hypotheses.features import CLUES, SITUATION
from colregs_predictor.hypotheses.radii import RADIUS_CLUES
from scripts.fit.cases import HELD_OUT, cases_of
from scripts.fit.radii import fit_radii, radius_cases
from scripts.fit.scorer import exported
from scripts.fit.weights import fit_weights, stacked

SHIPPED = Path("colregs_predictor/hypotheses/fitted.json")


def main() -> None:
    """Fit without each water in turn, then on all."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("waters", type=Path)
    folders = sorted(path.parent for path in parser.parse_args().waters.glob("*/tracks.csv.gz"))
    torch.set_num_threads(1)
    samples = [sample for folder in folders for sample in cases_of(folder)]
    stacks = [(sample, stacked(sample.cases)) for sample in samples]
    left_out = [folder.name for folder in folders]
    weights = {
        name: fit_weights([(s.share, stack) for s, stack in stacks if s.water != name])
        for name in [*left_out, None]
    }
    # Radii are fitted to the errors on waters that the weights had not seen, as a user's will be.
    errors = [(s, radius_cases(s.cases, weights[s.water])) for s in samples]
    HELD_OUT.mkdir(parents=True, exist_ok=True)
    for name, weight in weights.items():
        radius = fit_radii([(s.share, stack) for s, stack in errors if s.water != name])
        document = {
            "situation": SITUATION,
            "weight": {"clues": CLUES, **exported(weight)},
            "radius": {"clues": RADIUS_CLUES, **exported(radius)},
        }
        path = HELD_OUT / f"without_{name}.json" if name else SHIPPED
        path.write_text(json.dumps(document, separators=(",", ":")).replace("],", "],\n") + "\n")
        print("wrote", path, flush=True)


if __name__ == "__main__":
    main()
