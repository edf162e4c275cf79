"""Every model, by name."""

from ..core.errors import unknown
from . import buoy, crank_foil, foil, ribbon_fin, rotor, scaling, site
from .model import Model

MODELS: dict[str, Model] = {
    module.MODEL.name: module.MODEL for module in (foil, crank_foil, ribbon_fin, rotor, buoy, site, scaling)
}


def load_model(name: str) -> Model:
    if name not in MODELS:
        raise unknown("model", name, MODELS)
    return MODELS[name]
