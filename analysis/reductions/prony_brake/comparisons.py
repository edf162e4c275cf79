"""The models that a device's runs can be set beside."""

from ...core.reduction import Comparison

_WATER = {"flow_speed": "flow", "density": "density"}

COMPARISONS = (
    Comparison(
        model="foil",
        presets={"tandem-foil": "tandem-foil"},
        inputs={
            "reduced_frequency": "speed_ratio",
            "span": lambda known: known["wing_area"] / known["chord"],
            **{name: name for name in ("plunge", "pitch", "chord")},
            **_WATER,
        },
        along="reduced_frequency",
        metric="power",
    ),
    Comparison(
        model="crank-foil",
        presets={"crank-foil": "twin-foils"},
        inputs=_WATER,
        along="flow_speed",
        metric="power",
    ),
    Comparison(
        model="ribbon-fin",
        presets={
            "fin-hybrid": "fin-12in",
            "fin-12in": "fin-12in",
            "fin-8in": "fin-8in",
            "fin-4in": "fin-4in",
        },
        inputs=_WATER,
        along="flow_speed",
        metric="peak_power",
        predicted="power",
    ),
)
