"""Choosing the command, and turning its outcome into an exit status."""

import argparse
import logging
import os
import sys
from collections.abc import Sequence

from colregs_predictor.cli import (
    bench,
    chart,
    compare,
    convert,
    evaluate,
    predict,
    prepare,
    replay,
    train,
)
from colregs_predictor.core.errors import InputError
from colregs_predictor.core.faults import RUN

_PROGRAM = "colregs-predictor"
_FAILED = 1  # The exit status if a stage of the predictor kept failing.
_BAD_INPUT = 2  # The exit status for a file or an option that cannot be used.
_INTERRUPTED = 130  # The exit status after Ctrl-C, as a shell reports it.
_PIPE_CLOSED = 141  # The exit status if the reader of the output has gone, as a shell reports it.


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    # The matrices are small, and a pool of threads that waits for a busy core is far slower.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    parser = argparse.ArgumentParser(
        prog=_PROGRAM, description="Predict where vessels go, by the chart and the COLREGs."
    )
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in predict, replay, evaluate, compare, convert, chart, train, bench, prepare:
        command.add_to(commands)
    args = parser.parse_args(_with_positions_attached(sys.argv[1:] if argv is None else argv))

    log, handler = logging.getLogger("colregs_predictor"), logging.StreamHandler()
    handler.setFormatter(logging.Formatter(f"{_PROGRAM}: %(message)s"))
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        RUN.clear()
        status: int = args.run(args) or 0
        sys.stdout.flush()
        if failed := RUN.failed_steps():
            log.error("error: %s. The results are not to be trusted; see above.", "; ".join(failed))
            return _FAILED
    except InputError as error:
        log.error("error: %s", error)
        return _BAD_INPUT
    except MemoryError:
        log.error("error: there is too little memory for this input")
        return _BAD_INPUT
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        # Python flushes standard output again as it exits, and would complain of the same pipe.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
    finally:
        log.removeHandler(handler)
    return status


def _with_positions_attached(argv: Sequence[str]) -> list[str]:
    """Join `--around` to its value, or argparse would take a southern latitude for an option."""
    words = iter(argv)
    return [f"{word}={next(words, '')}" if word == "--around" else word for word in words]
