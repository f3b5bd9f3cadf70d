"""The public Python names. No others are public, and these keep working in every release."""

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.plan import Plan, Response
from colregs_predictor.core.prediction import (
    Cycle,
    Duty,
    Encounter,
    Hypothesis,
    Intent,
    Method,
    Prediction,
    Situation,
    TrackStatus,
)
from colregs_predictor.core.report import Particulars, Position, Report, Sensor
from colregs_predictor.core.settings import Settings
from colregs_predictor.core.verdict import Health, Verdict
from colregs_predictor.formats.charts import read_chart
from colregs_predictor.formats.memory import read_history, write_memory
from colregs_predictor.formats.messages.predictions import cycle_from_message
from colregs_predictor.formats.ports import read_places, read_ports
from colregs_predictor.formats.recording import read_recording
from colregs_predictor.history.store import TrafficMemory
from colregs_predictor.planning.advice import Advice, PlanStatus
from colregs_predictor.planning.planner import Planner
from colregs_predictor.planning.settings import PlannerSettings
from colregs_predictor.predictor import Predictor
from colregs_predictor.risk.collision import collision_risk

__all__ = [
    "Advice",
    "Cycle",
    "Duty",
    "Encounter",
    "Health",
    "Hypothesis",
    "InputError",
    "Intent",
    "Method",
    "Particulars",
    "Plan",
    "PlanStatus",
    "Planner",
    "PlannerSettings",
    "Position",
    "Prediction",
    "Predictor",
    "Report",
    "Response",
    "Sensor",
    "Settings",
    "Situation",
    "TrackStatus",
    "TrafficMemory",
    "Verdict",
    "collision_risk",
    "cycle_from_message",
    "read_chart",
    "read_history",
    "read_places",
    "read_ports",
    "read_recording",
    "write_memory",
]
