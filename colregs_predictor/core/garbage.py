"""Keeping Python's cycle collector out of a prediction cycle."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused() -> Iterator[None]:
    """Put off automatic collection until the end of the block.

    A busy cycle makes some 100,000 short-lived objects, which would set off a search of the whole
    heap each time. That took an eighth of the cycle, and found nothing.
    """
    was_enabled = gc.isenabled()
    if was_enabled:
        gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
