"""Real recordings from the catalog, and simulated ones whose true answer is known."""

from synlib.datasets.arm import Arms, simulate_arms
from synlib.datasets.artefacts import add_artefact
from synlib.datasets.catalog import reported
from synlib.datasets.forearm import simulate_efforts
from synlib.datasets.hand import Hands, simulate_hands
from synlib.datasets.known_models import simulate_model
from synlib.datasets.lifting import simulate_lifts
from synlib.datasets.loaders import load
from synlib.datasets.terrains import Terrains, simulate_terrains
from synlib.datasets.walking import Group, Walker, simulate_cohort, simulate_walker

__all__ = [
    "Arms",
    "Group",
    "Hands",
    "Terrains",
    "Walker",
    "add_artefact",
    "load",
    "reported",
    "simulate_arms",
    "simulate_cohort",
    "simulate_efforts",
    "simulate_hands",
    "simulate_lifts",
    "simulate_model",
    "simulate_terrains",
    "simulate_walker",
]
