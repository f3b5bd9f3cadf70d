"""Replay a long recording, and print resident memory day by day and any exception.

python scripts/soak.py RECORDING --chart CHART
"""

import argparse
import math
import sys
import traceback
from itertools import groupby
from time import perf_counter

from colregs_predictor.api import InputError, Predictor, read_chart, read_ports, read_recording
from colregs_predictor.evaluation.bench.measure import Feed, memory_mb

DAY_S = 86_400.0


def main() -> int:
    """The exit status is 1 if any cycle raised."""
    parser = argparse.ArgumentParser(description="Replay a long recording and measure the memory.")
    parser.add_argument("recording")
    parser.add_argument("--chart")
    parser.add_argument("--every", type=float, default=60.0, help="seconds between cycles")
    parser.add_argument("--days", type=float, default=math.inf, help="stop after this many")
    args = parser.parse_args()
    if not (0 < args.every < math.inf and args.days > 0):
        parser.error("--every and --days must be above 0")
    try:
        # Kept to the end, so that what the reports free cannot hide what the predictor takes.
        reports = list(read_recording(args.recording))
        chart = read_chart(args.chart) if args.chart else None
    except InputError as error:
        parser.error(str(error))
    predictor = Predictor(chart=chart, ports=read_ports())
    predictor.prepare()
    feed, start = Feed(predictor, reports), reports[0].time
    length_s = min(reports[-1].time - start, args.days * DAY_S)
    print(f"{memory_mb(peak=False):.1f} MB when ready, with {len(reports)} reports in memory")
    print("day  cycles  most vessels  exceptions  took s  resident MB", flush=True)
    times = (k * args.every for k in range(math.floor(length_s / args.every) + 1))
    failed = False
    for day, of_day in groupby(times, lambda since_s: int(since_s // DAY_S) + 1):
        began, cycles, vessels, exceptions = perf_counter(), 0, 0, 0
        for since_s in of_day:
            cycles += 1
            try:
                vessels = max(vessels, len(feed.cycle(start + since_s)[0].predictions))
            except Exception:  # noqa: BLE001 (finding them is the point)
                exceptions, failed = exceptions + 1, True
                print(f"at {start + since_s}: {traceback.format_exc()}", file=sys.stderr)
        print(
            f"{day:3} {cycles:7} {vessels:13} {exceptions:11} {perf_counter() - began:7.0f}"
            f" {memory_mb(peak=False):12.1f}",
            flush=True,
        )
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
