"""The reasons for leaving a report's position out that show no fault in the input."""

REPEATED = "repeated report"
LATE = "late report"
FROZEN = "frozen position"
COARSE = "coarse position"
NEEDLESS = frozenset({REPEATED, LATE, FROZEN, COARSE})
