"""`prepare`: compile everything now, so that no later start has to."""

import argparse
import logging

from colregs_predictor.cli import options

_LOG = logging.getLogger(__name__)


def add_to(commands: options.Commands) -> None:
    """Declare the command."""
    summary = "Compile the predictor and the planner now, so that they start at once later."
    commands.add_parser("prepare", help=summary, description=summary).set_defaults(run=_run)


def _run(_: argparse.Namespace) -> None:
    from colregs_predictor import jit_warmup
    from colregs_predictor.core.settings import Settings
    from colregs_predictor.planning import warm_up as planner

    jit_warmup.warm_up(Settings())
    planner.warm_up()
    _LOG.info("the compiled code is ready")
