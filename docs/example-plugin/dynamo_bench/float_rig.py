"""A float in a wave tank: how far it heaves, beside the waves."""

import numpy as np

from flumebench.app import api as fb

HEAVE = fb.Field("heave", "Heave", "m", display="mm")
RESPONSE = fb.Field("response", "Heave over wave height")
METRICS = [RESPONSE, *fb.WAVE_METRICS]


def reduce(run: fb.Run) -> fb.Result:
    steady = [stretch for stretch in run.stretches if stretch.kind == "steady"]
    span = max(steady, key=lambda stretch: stretch.duration).span if steady else None
    result = fb.sea_state(run, span)
    result.fields = METRICS
    if span and "hm0" in result.metrics:
        heave = run.signals["heave"].between(*span).values
        variance = fb.mean_of_series((heave - heave.mean()) ** 2, "Heave scatter")
        result.metrics["response"] = 4 * variance**0.5 / result.metrics["hm0"]
    else:
        result.leave_out("No steady waves were measured.", "response")
    return result


class Float(fb.TankSimulator):
    """It follows four fifths of the surface's motion."""

    def sensors(self) -> dict[str, fb.Sensor]:
        return {**super().sensors(), "heave": fb.Sensor("m", resolution=1e-4, noise=1e-4)}

    def advance(self, times: np.ndarray) -> dict[str, np.ndarray]:
        return {**super().advance(times), "heave": 0.8 * self.elevation(times)}


RIG = fb.Rig(
    name="float",
    title="Float",
    description="The heave of a float, beside the waves that move it.",
    reduction=fb.Reduction(
        channels=[HEAVE, fb.WAVE_PROBE],
        needs=[("heave",), ("probe1",)],
        settings=[
            fb.Field("frequency", "Wave frequency", "Hz", positive=True, default=1.0),
            fb.Field("amplitude", "Wave amplitude", "m", display="mm", minimum=0, default=0.02),
            *fb.WAVE_SETTINGS,
        ],
        metrics=METRICS,
        lead="response",
        divide=lambda run: fb.divide_oscillation([run.signals["probe1"]]),
        reduce=reduce,
    ),
    simulator=Float,
    controls=["frequency", "amplitude"],
    wave_control="amplitude",
    readouts=["response", "hm0"],
    live_seconds=15,
)
