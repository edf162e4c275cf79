"""Whether the results are physically possible."""

import math

from ... import checks
from ...core.constants import BETZ_LIMIT
from ...core.cure import Cure
from ...core.fields import in_sentence
from ...core.results import Finding, Result, Verdict
from ...core.run import Run
from ...core.settings import Settings
from ...core.uncertainty import Uncertain
from .coefficients import blockage
from .shaft import STILL

MOST_DRIVEN = -0.1  # the efficiency of a rotor that a motor takes a little past its unloaded speed
NEGLIGIBLE = 0.001  # an efficiency; an unloaded shaft reads below zero as often as above


def result_findings(run: Run, result: Result, load_role: str) -> list[Finding]:
    """Efficiencies beyond their limits, and power that flows the wrong way."""
    metrics = result.metrics
    efficiency = metrics.get("peak_efficiency") or metrics.get("efficiency")
    findings = efficiency_findings(efficiency, run.settings) if efficiency else [_no_efficiency(run, result)]
    findings += _negative_power(run, result, load_role)
    if (generator := metrics.get("generator_efficiency")) and generator.value - generator.u95 > 1:
        message = (
            f"The generator gives {generator.value:.0%} of the shaft's power, which is impossible. "
            "Check the calibration of torque, voltage and current."
        )
        findings.append(Finding("impossible-efficiency", message, "repeat"))
    if (share := metrics.get("blockage")) and share.value >= 1:
        message = "The swept area is as large as the channel's, or larger. Check them both."
        findings.append(Finding("impossible-blockage", message, "doubtful", cures=(Cure("channel_area"),)))
    if (angle := metrics.get("effective_angle")) and angle.value <= 0:
        message = (
            f"The effective angle of attack is {math.degrees(angle.value):.0f}°: at this speed the foil "
            "takes no power from the flow at mid-stroke."
        )
        findings.append(Finding("feathered", message))
    return findings


def efficiency_findings(efficiency: Uncertain, settings: Settings) -> list[Finding]:
    """A channel's walls raise the Betz limit by 1 / (1 − blockage)² (Garrett and Cummins, 2007)."""
    share = blockage(settings)
    gain, limit = 1.0, "16/27 (59%)"
    if share and share.value < 1:
        gain = 1 / (1 - share.value) ** 2
        limit = f"{BETZ_LIMIT * gain:.0%} at a blockage of {share.value:.0%}"
    if efficiency.value <= BETZ_LIMIT * gain:
        return []
    suspects = "the flow speed, the swept area, the arm and the load calibration"
    message = f"Efficiency {efficiency.value:.0%} is above the Betz limit of {limit}. Check {suspects}."
    impossible = checks.impossible_efficiency(efficiency, suspects, gain)
    return [Finding("above-betz", message, "doubtful"), *impossible]


def _negative_power(run: Run, result: Result, load_role: str) -> list[Finding]:
    power, efficiency = result.metrics["power"], result.metrics.get("efficiency")
    if power.value >= -power.u95 or result.metrics["shaft_speed"].value <= STILL:
        return []
    if result.idle and efficiency is not None and efficiency.value > -NEGLIGIBLE:
        return []
    braked = run.settings.value_or("brake_torque", 0.0) > 0
    motored = not braked and efficiency is not None and efficiency.value > MOST_DRIVEN
    expected = motored or result.idle or run.point or run.settings.text("torque_sign") != "auto"
    verdict: Verdict = "good" if expected else "doubtful"
    message = (
        "Power is negative: something drives the device. If nothing does, zero the "
        f"{load_role} sensor, or give the sign that it reads while braking."
    )
    return [Finding("negative-power", message, verdict, load_role, cures=(Cure("torque_sign", "negative"),))]


def _no_efficiency(run: Run, result: Result) -> Finding:
    known = {"swept_area": "swept_area" in run.settings, "flow_speed": "flow" in result.metrics}
    missing = [name for name, given in known.items() if not given]
    if not missing:
        return Finding("no-flow", "Efficiency is unknown: the water is not flowing.")
    labels = " and the ".join(in_sentence(run.settings.field(name).label) for name in missing)
    return Finding("missing-input", f"Efficiency needs the {labels}.", cures=tuple(map(Cure, missing)))
