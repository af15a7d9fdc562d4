"""Map a scalar field with a team of robots, and say how sure the map is.

The names exported here are the public API. Every module inside the package is internal.
"""

from importlib import import_module
from pkgutil import extend_path
from typing import Any

# A checkout finds the generated field_estimation.msg in the colcon install through this.
__path__ = extend_path(__path__, __name__)

# Imported on first use, so that a node loads only what it needs.
_PUBLIC = {
    "FieldEstimationError": "errors",
    "InputError": "errors",
    "RunError": "errors",
    "Kernel": "model.kernels",
    "Model": "model.prior",
    "Posterior": "model.kriging.posterior",
    "Prediction": "model.kriging.prediction",
    "Robot": "agents.robot",
    "Strategy": "agents.strategy",
    "Surroundings": "agents.robot",
    "load_mission": "registry",
    "run": "runner",
    "Run": "results.outcome",
    "make_map": "mapper",
    "place": "studies.place",
    "covering_radius": "model.design.multicenter",
    "packing_radius": "model.design.multicenter",
    "packing_index": "model.design.multicenter",
    "max_error_variance": "model.design.multicenter",
    "extended_variance": "model.design.multicenter",
}
__all__ = list(_PUBLIC)


def __getattr__(name: str) -> Any:
    if name not in _PUBLIC:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_PUBLIC[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *_PUBLIC})
