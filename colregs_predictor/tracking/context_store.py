"""Keeping each vessel's context with her through a new id, a new frame and a new worker."""

import copy
import pickle
from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import TypeAlias

from colregs_predictor.core.context import VesselContext
from colregs_predictor.core.report import Position
from colregs_predictor.core.units import Points
from colregs_predictor.core.vessel import LocalVessel
from colregs_predictor.geo.local_frame import LocalFrame

Checkpoint: TypeAlias = dict[str, dict[str, bytes]]
"""Contexts by id, as pickled values by field. Only this program's own processes exchange them."""

_FORGOTTEN_AFTER_S = 400.0  # Longer than any vessel under way may be silent and stay tracked.
_FIELDS = tuple(entry.name for entry in fields(VesselContext) if "cache" not in entry.metadata)


class ContextStore:
    """The contexts of the vessels in the working area, by id."""

    def __init__(self, contexts: Mapping[str, VesselContext] | None = None) -> None:
        self.contexts = dict(contexts or {})
        self._checkpointed: dict[str, VesselContext] = {}

    def copy(self) -> "ContextStore":
        """Return a store that a cycle can change without changing this one."""
        return ContextStore({name: copy.copy(context) for name, context in self.contexts.items()})

    def follow(self, vessels: Sequence[LocalVessel], frame: LocalFrame, time: float) -> None:
        """Keep a context for just these vessels, under their present ids and in this frame.

        A vessel that has long been unheard forgets her encounters.
        """
        old, live = self.contexts, {vessel.id for vessel in vessels}
        renamed = {
            alias: vessel.id
            for vessel in vessels
            for alias in vessel.aliases
            if alias in old and alias not in live
        }
        old = {**{name: old[alias] for alias, name in renamed.items()}, **old}
        self.contexts = {}
        for vessel in vessels:
            context = old.get(vessel.id) or VesselContext(frame.centre)
            report_time = round(time - vessel.motion.age_s, 3)
            if context.encounters and report_time - context.report_time > _FORGOTTEN_AFTER_S:
                context.encounters = {}
            if context.report_time != report_time:
                context.report_time = report_time
            self.contexts[vessel.id] = context
        frames: dict[Position, LocalFrame] = {}
        for name, context in self.contexts.items():
            if renamed.keys() & context.encounters.keys():
                context.encounters = {renamed.get(k, k): v for k, v in context.encounters.items()}
            if (centre := context.frame_centre) != frame.centre:
                source = frames[centre] = frames.get(centre) or LocalFrame(centre)
                self.contexts[name] = _reprojected(context, source, frame)

    def changes(self) -> Checkpoint:
        """Return the fields that have changed since the last call, for every vessel."""
        changes: Checkpoint = {}
        for name, context in self.contexts.items():
            before = self._checkpointed.get(name)
            changes[name] = {
                field: pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
                for field in _FIELDS
                if (value := getattr(context, field)) is not getattr(before, field, ...)
            }
        self._checkpointed = {
            name: copy.copy(context) if changes[name] else self._checkpointed[name]
            for name, context in self.contexts.items()
        }
        return changes


def with_changes(checkpoint: Checkpoint, changes: Checkpoint) -> Checkpoint:
    """Return a checkpoint brought up to date by what `ContextStore.changes` returned."""
    return {name: checkpoint.get(name, {}) | changed for name, changed in changes.items()}


def restored(checkpoint: Checkpoint) -> ContextStore:
    """Return the store that a checkpoint was made of."""
    return ContextStore(
        {
            name: VesselContext(**{field: pickle.loads(value) for field, value in stored.items()})
            for name, stored in checkpoint.items()
        }
    )


def _reprojected(context: VesselContext, source: LocalFrame, target: LocalFrame) -> VesselContext:
    def convert(points: Points) -> Points:
        return target.to_local(*source.to_geographic(points))

    return context.reprojected(target.centre, convert)
