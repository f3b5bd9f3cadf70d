"""An evaluation as one HTML page that needs no network."""

from colregs_predictor.evaluation.report.writer import open_report

__all__ = ["open_report"]
