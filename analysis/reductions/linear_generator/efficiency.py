"""The waves during a stretch, and the share of their power that the generator gives."""

import math

from ...checks import impossible_efficiency
from ...core.cure import Cure
from ...core.results import Result
from ...core.run import Run
from ...core.settings import Settings
from ...core.uncertainty import Uncertain
from ...waves.fields import asked_size
from ...waves.sea_state import probes, sea_state
from .fields import SEA_METRICS

FROM_FLUX = ("efficiency", "capture_width", "peak_ratio")


def measure_waves(run: Run, result: Result) -> Result:
    """The sea in `run`, which is one steady stretch. Its findings and main metrics join the result."""
    measured = probes(run) and not run.point
    sea = sea_state(run, run.span) if measured else Result(())
    result.warnings += sea.warnings
    for metric in SEA_METRICS:
        if metric.name in sea.metrics:
            result.metrics[metric.name] = sea.metrics[metric.name]
        reason = "The probes do not show it." if measured else "It needs a wave probe's record."
        result.leave_out(sea.left_out.get(metric.name, reason), metric.name)
    return sea


def add_efficiency(settings: Settings, sea: Result, result: Result) -> None:
    """Adds the flux, and the results that set the power against it."""
    metrics, width = result.metrics, settings.optional("width")
    given = settings.optional("energy_flux")
    flux = given or sea.metrics.get("incident_flux") or sea.metrics.get("energy_flux")
    if flux is None:
        reason = "Efficiency needs the waves' energy flux: from probes and the depth, or as a setting."
        result.leave_out(sea.left_out.get("energy_flux", reason), "energy_flux", *FROM_FLUX)
        if not sea.warnings and "power" in metrics:
            result.warn("no-flux", reason, cures=[Cure("energy_flux")])
        return
    metrics["energy_flux"] = flux
    if not given and _is_faint(flux, sea, settings):
        reason = "Next to no wave power arrives at the probes, so there is no efficiency."
        result.warn("faint-waves", reason, "good" if asked_size(settings) == 0 else "repeat")
        result.leave_out(reason, *FROM_FLUX)
        return
    if "power" in metrics:
        metrics["capture_width"] = metrics["power"] / flux
    else:
        result.leave_out(result.left_out.get("power", "It needs the mean power."), *FROM_FLUX)
    if width is None:
        reason = "Efficiency needs the hull's diameter."
        result.leave_out(reason, *FROM_FLUX)
        if "power" in metrics:
            result.warn("no-width", reason, cures=[Cure("width")])
        return
    for ratio, power in (("efficiency", "power"), ("peak_ratio", "peak_power")):
        if power in metrics:
            metrics[ratio] = metrics[power] / (flux * width)
    result.leave_out("It needs the peak power.", "peak_ratio")
    result.warnings += impossible_efficiency(
        metrics.get("efficiency"), "the load, the signal gain and the flux"
    )


def _is_faint(flux: Uncertain, sea: Result, settings: Settings) -> bool:
    """Once the wavemaker stops, the last waves and their echo move the hull after the flux has gone."""
    calm = math.sqrt(8) * sea.metrics["wave_amplitude"].value < settings.value("calm_height")
    return calm or (asked_size(settings) == 0 and flux.u95 >= flux.value)
