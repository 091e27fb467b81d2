"""Real recordings from the catalog, and simulated ones whose true answer is known."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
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
_MODULES = {
    "Arms": "arm",
    "Group": "walking",
    "Hands": "hand",
    "Terrains": "terrains",
    "Walker": "walking",
    "add_artefact": "artefacts",
    "load": "loaders",
    "reported": "catalog",
    "simulate_arms": "arm",
    "simulate_cohort": "walking",
    "simulate_efforts": "forearm",
    "simulate_hands": "hand",
    "simulate_lifts": "lifting",
    "simulate_model": "known_models",
    "simulate_terrains": "terrains",
    "simulate_walker": "walking",
}


def __getattr__(name: str) -> Any:
    # The simulators need SciPy and numba, which take a second to import. The command needs neither.
    if name in _MODULES:
        return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
    raise AttributeError(f"module '{__name__}' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, *globals()]
