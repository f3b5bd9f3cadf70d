"""`predict`: every ship of one or more scenarios, which users know as traffic situations."""

import argparse
from collections import Counter
from pathlib import Path

from colregs_predictor.cli import options
from colregs_predictor.core.errors import InputError


def add_to(commands: options.Commands) -> None:
    """Declare the command."""
    parser = options.add_predicting_command(
        commands, "predict", "Predict every ship of each traffic situation."
    )
    parser.add_argument("scenarios", metavar="SITUATION", nargs="+", help="maritime-schema JSON")
    parser.add_argument("--plot", metavar="FILE", help="draw the situations (.png, .svg or .pdf)")
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> None:
    from colregs_predictor.formats.predictions import write_cycle
    from colregs_predictor.formats.scenarios import read_scenario
    from colregs_predictor.predictor import Predictor

    settings, files = options.configuration(args)
    options.refuse_overwriting([*args.scenarios, args.config, *files], [args.out, args.plot])
    if args.plot is not None:
        from colregs_predictor.evaluation import plot

        plot.image_format(args.plot)
    scenarios = [(path, read_scenario(path)) for path in args.scenarios]
    chart = options.load_chart(files.chart)

    cycles = []
    with options.predictions_stream(args.out) as stream:
        for path, reports in options.progress(scenarios, unit=" situations"):
            predictor = Predictor(settings, chart)
            for report in reports:
                if reason := predictor.observe(report):
                    raise InputError(f"{path}: ship {report.id!r}: {reason}")
            cycles.append(predictor.predict(reports[0].time))
            write_cycle(stream, cycles[-1], path)
        options.warn_of_chart(sum((Counter(cycle.counts) for cycle in cycles), Counter()))
        if args.plot is not None:
            titles = [Path(path).stem.replace("_", " ") for path in args.scenarios]
            plot.plot_cycles(cycles, chart, args.plot, titles)
