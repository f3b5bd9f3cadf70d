"""The algorithms that the setting `algorithm` chooses among."""

import pkgutil

from colregs_predictor.colregs.encounters import EncounterTracker
from colregs_predictor.colregs.passing import PolicyFor, as_ships_do, by_rule
from colregs_predictor.core.errors import InputError
from colregs_predictor.hypotheses.generator import CandidateGenerator
from colregs_predictor.hypotheses.goal_routes import GoalRoutes
from colregs_predictor.hypotheses.network_routes import NetworkRoutes
from colregs_predictor.hypotheses.stage import HypothesisStage
from colregs_predictor.optimisation.sequential import SequentialStage
from colregs_predictor.optimisation.stage import ManoeuvreStage
from colregs_predictor.stages import Algorithm, Encounters, Routes, Surroundings


def _network_routes(at: Surroundings) -> Routes:
    generator = CandidateGenerator(at.area, at.history, at.steps, at.counts)
    source = NetworkRoutes(at.area, at.history, generator, at.gazetteer, at.model(), at.steps)
    return HypothesisStage(at.area, at.history, source, at.steps)


def _goal_routes(at: Surroundings) -> Routes:
    source = GoalRoutes(at.area, at.gazetteer, at.steps, at.counts)
    return HypothesisStage(at.area, at.history, source, at.steps)


def _encounters(at: Surroundings, policy_for: PolicyFor) -> Encounters:
    return EncounterTracker(at.settings, policy_for, at.history, at.waters_of, at.area.ways)


DEFAULT = Algorithm(
    routes=_network_routes,
    encounters=lambda at: _encounters(at, as_ships_do(at.settings)),
    manoeuvres=lambda at: ManoeuvreStage(at.settings, at.waters_of),
)
"""A neural network's hypotheses, the sides and distances of real ships, sidesteps and a solve."""

PAPER = Algorithm(
    routes=_goal_routes,
    encounters=lambda at: _encounters(at, by_rule(at.settings)),
    manoeuvres=lambda at: SequentialStage(at.settings, at.waters_of),
)
"""Kaikkonen, Ljungberg and Frisk: A* to a goal, zones by the rule, and a solve for the riskiest."""

WITHOUT_SOLVE = DEFAULT._replace(
    manoeuvres=lambda at: ManoeuvreStage(at.settings, at.waters_of, solves=False)
)
"""The default, with sidesteps alone. It shows what the solve earns."""


def algorithm_named(name: str) -> Algorithm:
    """Return `default`, `paper`, or the Algorithm that `MODULE:NAME` refers to."""
    if known := {"default": DEFAULT, "paper": PAPER}.get(name):
        return known
    try:
        found = pkgutil.resolve_name(name)
    except (ImportError, AttributeError, ValueError) as error:
        raise InputError(f"algorithm {name} cannot be loaded: {error}") from error
    if not isinstance(found, Algorithm):
        raise InputError(f"algorithm {name} is a {type(found).__name__}, and not an Algorithm")
    return found
