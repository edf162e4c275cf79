"""The power that the waves bring during a lift: from probes, from a table, or from the settings."""

import math

from ...core.constants import GRAVITY, Span
from ...core.cure import Cure
from ...core.errors import InputError
from ...core.results import Result
from ...core.run import Run
from ...core.uncertainty import Uncertain, propagate
from ...waves import theory
from ...waves.fields import asked_frequency
from ...waves.sea_state import divide_waves, probes, sea_state
from .amplitudes import read_amplitudes
from .fields import SEA_METRICS
from .needs import for_available_power

ENOUGH_WAVES = 10


def measure_waves(run: Run, result: Result) -> dict[str, Uncertain]:
    """The sea during the lift. Its findings and plots join the result."""
    names = [metric.name for metric in SEA_METRICS]
    if not probes(run) or run.span is None or run.point:
        result.leave_out("It needs a wave probe's record.", *names)
        return {}
    sea = sea_state(run, _wave_span(run, result))
    result.metrics |= {name: sea.metrics[name] for name in names if name in sea.metrics}
    for name in names:
        result.leave_out(sea.left_out.get(name, "The probes do not show it."), name)
    result.warnings += sea.warnings
    result.plots += sea.plots
    result.tables += sea.tables
    return sea.metrics


def add_available_power(run: Run, sea: dict[str, Uncertain], result: Result) -> None:
    """Adds the wave's amplitude and flux, and the power across the tank's width."""
    settings, metrics = run.settings, result.metrics
    length = settings.optional("wavelength") or sea.get("peak_wavelength")
    if length and (pitch := settings.optional("rotor_pitch")):
        metrics["pitch_ratio"] = length / pitch
    if probes(run) and not run.point and "wave_amplitude" not in sea:  # no setting stands in for flat probes
        if "hm0" in sea:
            metrics["wave_amplitude"] = sea["hm0"] / math.sqrt(8)
        reason = "The probes show no waves to measure."
        result.leave_out(reason, "wave_amplitude", "energy_flux", "available_power", "efficiency")
        return
    if flux := sea.get("incident_flux") or sea.get("energy_flux"):
        metrics["wave_amplitude"] = sea["wave_amplitude"]
    elif (length := for_available_power(run, "wavelength", result)) and (
        amplitude := sea.get("wave_amplitude") or _amplitude(run, length.value, result)
    ):
        metrics["wave_amplitude"] = amplitude
        flux = _regular_flux(run, amplitude, length, result)
    else:
        return
    metrics["energy_flux"] = flux
    if width := for_available_power(run, "width", result):
        metrics["available_power"] = flux * width


def _wave_span(run: Run, result: Result) -> Span:
    """The lift's own time. A short lift is widened to `ENOUGH_WAVES`, as far as the waves stay the same."""
    assert run.span
    lift = max(result.used_spans, key=lambda span: span[1] - span[0], default=run.span)
    wanted = ENOUGH_WAVES / (asked_frequency(run.settings) or 0.7)
    if lift[1] - lift[0] >= wanted:
        return lift
    middle = (lift[0] + lift[1]) / 2
    alike = [stretch.span for stretch in divide_waves(run) if stretch.kind != "changing"]
    first, last = next((span for span in alike if span[0] <= middle <= span[1]), lift)
    first, last = min(first, lift[0]), max(last, lift[1])
    start = max(min(middle - wanted / 2, last - wanted), first)
    return start, min(start + wanted, last)


def _amplitude(run: Run, wavelength: float, result: Result) -> Uncertain | None:
    """The trial's own if it was measured; else the tank's table; else what the wavemaker was asked for."""
    own, table = run.settings.optional("amplitude"), run.settings.text("amplitude_table")
    if not table or (own and "amplitude" not in run.commanded):
        return for_available_power(run, "amplitude", result, otherwise="amplitude_table")
    try:
        if listed := read_amplitudes(table).at(wavelength):
            return listed
        reason = f"The table of tank amplitudes does not reach a wavelength of {wavelength:.4g} m."
    except InputError as error:
        if run.info is None:
            raise
        reason = error.message  # a stored run outlives the file that it names
    result.warn("no-amplitude", reason, cures=[Cure("amplitude")])
    result.leave_out(reason, "wave_amplitude", "energy_flux", "available_power", "efficiency")
    return own


def _regular_flux(run: Run, amplitude: Uncertain, length: Uncertain, result: Result) -> Uncertain:
    """Linear theory: the energy ½ρga² in each square metre, carried at the group speed."""

    def group_speed(length: float, depth: float) -> float:
        return theory.group_speed(theory.frequency(length, depth), depth)

    depth = run.settings.optional("depth")
    if depth is None:
        message = (
            "The water depth is not given, so deep water is assumed. "
            f"That is right to about 2% if the water is over {length.value / 2:.2g} m deep."
        )
        result.warnings = [finding for finding in result.warnings if finding.code != "no-depth"]
        result.warn("no-depth", message, cures=[Cure("depth")])
    energy = run.settings.number("density") * GRAVITY * amplitude**2 / 2
    return energy * propagate(group_speed, length, depth or Uncertain(math.inf))
