"""`train`: a model from recorded traffic."""

from __future__ import annotations

import argparse
import importlib.util
import logging
import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from colregs_predictor.cli import options
from colregs_predictor.core.errors import InputError
from colregs_predictor.formats.output import atomic_output

if TYPE_CHECKING:
    from colregs_predictor.training.cases import Water
    from colregs_predictor.training.trainer import Score

_LOG = logging.getLogger(__name__)
_SHIPPED = "shipped"
_WATER_HELP = (
    "a folder with tracks.* and perhaps land.* and history.*, "
    "or RECORDING[,CHART[,EARLIER_RECORDING]]"
)
_COLUMNS = (
    *("cases", "ratio", "at 2 min", "best of 3", "inside", "set off AP", "from radar"),
    *("true goal", "wrong goal"),
)
_ERRORS = {
    "ratio": "over ten minutes",
    "ratio_2_min": "at two minutes",
    "ratio_radar": "from radar",
}
"""The scores that must not rise, and their names in a warning."""
_WORSE = 1.005  # A smaller rise is chance.


class _Files(NamedTuple):
    name: str
    recording: str
    chart: str | None = None
    history: str | None = None


def add_to(commands: options.Commands) -> None:
    """Declare the command."""
    summary = "Train the model on recorded traffic, for the model setting. Needs the train extra."
    parser = commands.add_parser("train", help=summary, description=summary)
    parser.add_argument("waters", metavar="WATER", nargs="+", help=_WATER_HELP)
    parser.add_argument("--out", metavar="FILE", required=True, help="the model, as .npz")
    parser.add_argument(
        "--held-out",
        metavar="WATER",
        action="append",
        default=[],
        help="score on this and do not train on it; may be repeated "
        "(default: the last tenth of each water's cases)",
    )
    parser.add_argument(
        "--start-from",
        metavar="MODEL",
        help=f"'{_SHIPPED}' or a model's file, to fit it to these waters (default: from nothing)",
    )
    parser.add_argument(
        "--goals-only",
        action="store_true",
        help="with --start-from: learn goals, and change no prediction of a vessel without one",
    )
    parser.add_argument(
        "--epochs",
        metavar="N",
        type=_positive(float),
        help="passes over the cases (default: 12, or 4 with --start-from)",
    )
    parser.add_argument(
        "--cases",
        metavar="N",
        type=_positive(int),
        default=25_000,
        help="about the most cases under way from one water, at 20 kB each (default: 25000)",
    )
    parser.add_argument("--seed", metavar="N", type=_positive(int, 0), default=0, help="default: 0")
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> None:
    if args.goals_only and not args.start_from:
        raise InputError("--goals-only needs --start-from")
    if not importlib.util.find_spec("torch"):
        raise InputError("training needs torch: in the checkout, run pip install '.[train]'")
    from colregs_predictor.hypotheses.model import read_model, shipped_model, write_model
    from colregs_predictor.training.cases import split_off_the_end
    from colregs_predictor.training.trainer import score, train

    files = [_files_of(water) for water in (*args.waters, *args.held_out)]
    named = [path for one in files for path in (one.recording, one.chart, one.history)]
    options.refuse_overwriting([*named, args.start_from], [args.out])
    start = None
    if args.start_from:
        start = shipped_model() if args.start_from == _SHIPPED else read_model(args.start_from)
    epochs = args.epochs or (4.0 if start else 12.0)
    # Begun first, so that a place that cannot be written is refused before the work and not after.
    with atomic_output(args.out) as draft:
        waters = _cases(files, args.cases, args.seed)
        fitted, held_out = waters[: len(args.waters)], waters[len(args.waters) :]
        if not held_out:
            fitted, held_out = map(list, zip(*map(split_off_the_end, fitted), strict=True))
        counts = [
            sum(len(cases.time) for cases in kind if cases)
            for kind in ([one.under_way for one in fitted], [one.at_rest for one in fitted])
        ]
        if not (any(counts) if start else all(counts)):
            advice = "give a longer recording" if start else f"try --start-from {_SHIPPED}"
            raise InputError(
                f"too little to train on: {counts[0]} cases under way and {counts[1]} at rest. A "
                f"case is a vessel that is followed for two minutes; {advice}"
            )
        _LOG.info("training on %d cases under way and %d at rest", *counts)
        notes = {"waters": [one.name for one in fitted], "cases": counts, "epochs": epochs}
        notes |= {"seed": args.seed, "started_from": start and start.notes}
        notes |= {"goals_only": args.goals_only}
        model = train(fitted, epochs, args.seed, start, goals_only=args.goals_only)
        model = model._replace(notes=notes)
        with draft.open("wb") as stream:
            write_model(stream, model)
    models = {"before": start, "trained": model} if start else {"trained": model}
    scores = {label: [score(one, water) for water in held_out] for label, one in models.items()}
    _print_scores(scores, held_out)
    if start and not any(one.cases for one in scores["trained"]):
        _LOG.warning(
            "%s could not be compared with the model that it started from: no vessel that is held "
            "out is followed for ten minutes. Give --held-out, or a longer recording",
            args.out,
        )
    elif start and (worse := _worsened(scores["before"], scores["trained"])):
        _LOG.warning(
            "%s is worse than the model that it started from, on the cases held out: %s. "
            "Keep the old one, or train on more traffic",
            args.out,
            "; ".join(worse),
        )


def _worsened(before: Sequence[Score], after: Sequence[Score]) -> list[str]:
    """Return words for each error that has risen, as a mean over the waters' cases."""
    worse = []
    for field, words in _ERRORS.items():
        rows = [
            (old.cases, getattr(old, field), getattr(new, field))
            for old, new in zip(before, after, strict=True)
            if not math.isnan(getattr(old, field))
        ]
        cases = sum(row[0] for row in rows) or 1
        was, now = (sum(row[0] * row[k] for row in rows) / cases for k in (1, 2))
        if not now <= _WORSE * was:
            worse.append(f"its ratio {words} is {now:.3f}, and was {was:.3f}")
    return worse


def _files_of(water: str) -> _Files:
    folder = Path(water)
    if folder.is_dir() and (recordings := sorted(folder.glob("tracks.*"))):
        charts = sorted(folder.glob("land.*"), key=lambda path: path.suffix != ".shp")
        chart, history = (
            str(found[0]) if found else None for found in (charts, sorted(folder.glob("history.*")))
        )
        return _Files(folder.resolve().name, str(recordings[0]), chart, history)
    recording, *others = [water] if folder.exists() else water.split(",")
    if len(others) > 2:
        raise InputError(f"{water}: a water is {_WATER_HELP}")
    for path in filter(None, (recording, *others)):
        if not Path(path).exists():
            raise InputError(f"{path}: no such file; a water is {_WATER_HELP}")
    return _Files(Path(recording).name, recording, *(path or None for path in others))


def _cases(files: Sequence[_Files], most: int, seed: int) -> list[Water]:
    import multiprocessing
    import os
    from concurrent.futures import ProcessPoolExecutor
    from functools import partial

    from tqdm import tqdm

    work = partial(_cases_of, most=most, seed=seed)
    if len(files) == 1:
        _LOG.info("making cases of %s", files[0].name)
        return [work(files[0])]
    workers = min(len(files), os.cpu_count() or 1, 4)
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as pool:
        waters = pool.map(work, files)
        return list(tqdm(waters, "making cases", len(files), unit=" waters", disable=None))


def _cases_of(files: _Files, most: int, seed: int) -> Water:
    from colregs_predictor.formats.charts import read_chart
    from colregs_predictor.formats.recording import read_recording
    from colregs_predictor.training.cases import cases_of

    chart = read_chart(files.chart) if files.chart else None
    paths = filter(None, (files.history, files.recording))
    reports = sorted((r for path in paths for r in read_recording(path)), key=lambda r: r.time)
    return cases_of(files.name, reports, chart, most, seed)


def _print_scores(scores: dict[str, list[Score]], waters: Sequence[Water]) -> None:
    width = max(len(water.name) for water in waters) + 10
    print("Held out".ljust(width) + "".join(name.rjust(12) for name in _COLUMNS))
    for k, water in enumerate(waters):
        for label, by_water in scores.items():
            cases, *figures = by_water[k]
            cells = [str(cases), *("-" if math.isnan(one) else f"{one:.3f}" for one in figures)]
            print(f"{water.name}, {label}".ljust(width) + "".join(c.rjust(12) for c in cells))


def _positive(kind: Callable[[str], float], least: float = 1e-3) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            if least <= (value := kind(text)) < 2**32:
                return value
        except ValueError:
            pass
        raise argparse.ArgumentTypeError(f"must be a number above 0, not {text!r}")

    return parse
