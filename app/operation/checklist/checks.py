"""Live checks on the newest data. Each gives what is wrong, or nothing."""

from collections.abc import Sequence

import numpy as np

from ....analysis.core.fields import Field
from ....analysis.core.run import Signal
from ..session import Session
from .procedure import CheckStep, Quantity, threshold

SETTLING_SECONDS = 15.0  # how much of the newest data a rig judges its steadiness from


def roles_on_bench(session: Session, named: Sequence[str]) -> list[str]:
    """Of those named, or all. `probe` names every numbered probe."""
    return [
        role for role in session.fields if not named or role in named or role.rstrip("0123456789") in named
    ]


def on_bench(session: Session, named: Sequence[str]) -> bool:
    """Whether the bench has any of these channels, or can set any of these controls to a number."""
    controls = session.bench.controls
    settable = any(name in controls and (controls[name].target or controls[name].dial) for name in named)
    return settable or bool(roles_on_bench(session, named))


def problem(session: Session, step: CheckStep) -> str:
    if step.check == "settled":
        return unsettled(session)
    if step.check == "still":
        return moving(session, step.channels, step.below, step.seconds)
    signals = session.recent(step.seconds).signals
    for role in roles_on_bench(session, step.channels):
        if found := _dead(session.fields[role], signals[role], must_vary=step.check == "varying"):
            return found
    return ""


def unsettled(session: Session) -> str:
    if session.state.ramping:
        return "A control is still on its way."
    judge = session.rig.settling
    # The old waves stay steady at the probe until the new ones arrive, so they must not be shown to it.
    seconds = min(SETTLING_SECONDS, session.now - session.changed_at)
    return judge(session.recent(seconds)) if judge and session.fields else ""


def moving(session: Session, named: Sequence[str], below: Quantity | None, seconds: float) -> str:
    signals = session.recent(seconds).signals
    for role in roles_on_bench(session, named):
        field, values = session.fields[role], signals[role].values
        if len(values) < 2:
            return f"{field.label} has no readings."
        limit, is_rate = threshold(field, below)
        amount = np.ptp(values) / seconds if is_rate else np.mean(np.abs(values))
        if amount > limit:
            return (
                f"{field.label} is still changing."
                if is_rate
                else f"{field.label} is {field.format(float(amount))}."
            )
    return ""


def _dead(field: Field, signal: Signal, *, must_vary: bool) -> str:
    if len(signal.values) < 2:
        return f"{field.label} has no readings. Check its sensor and cable."
    if signal.range:
        low, high = signal.range
        margin = 1e-3 * (high - low)
        # A sensor that starts at zero may rest there.
        at_low = low != 0 and signal.values.min() <= low + margin
        if at_low or signal.values.max() >= high - margin:
            return f"{field.label} is at the end of its range."
    if must_vary and np.ptp(signal.values) == 0:
        return f"{field.label} is flat at {field.format(float(signal.values[0]))}. Check its sensor."
    return ""
