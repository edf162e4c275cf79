"""The formulas of a bench that is being edited, where any of them may be half typed."""

from collections.abc import Mapping
from contextlib import suppress

from ....analysis.core.errors import InputError
from ....analysis.core.fields import Field
from ....analysis.core.reduction import Reduction
from ....analysis.core.run import Signal
from ....analysis.core.settings import Settings
from ....analysis.formulas.evaluation import evaluate
from ....analysis.formulas.formula import Formula, check_formula
from ....analysis.formulas.syntax import parse


def sound_formulas(
    texts: Mapping[str, str], measured: Mapping[str, Field], reduction: Reduction
) -> dict[str, Formula]:
    """Those that have no mistake and use none that has, each after those that it uses."""
    known = dict(measured)
    sound: dict[str, Formula] = {}
    while True:
        count = len(sound)
        for name in [name for name in texts if name not in sound]:
            with suppress(InputError):
                sound[name] = check_formula(name, texts[name], known, reduction.settings, reduction.channels)
                known[name] = sound[name].field
        if len(sound) == count:
            return sound


def newest_values(
    formulas: Mapping[str, Formula], measured: Mapping[str, Signal], settings: Settings
) -> dict[str, float | str]:
    """Each formula's newest value in SI, or else why it has none."""
    signals = dict(measured)
    values: dict[str, float | str] = {}
    for name, formula in formulas.items():
        if silent := [used for used in formula.channels if used not in signals]:
            values[name] = f"It has no value until {silent[0]} has a reading."
            continue
        try:
            signal, _ = evaluate(formula, signals, settings)
        except InputError as error:
            values[name] = error.message
            continue
        if len(signal.values):
            signals[name], values[name] = signal, float(signal.values[-1])
        else:
            values[name] = "It has no value just now, as when it divides by zero."
    return values


def with_name_changed(text: str, old: str, new: str) -> str:
    """A formula that follows a channel to its new name. One that cannot be read stays as it is."""
    with suppress(InputError):
        uses = [node for node in parse(text).walk() if (node.kind, node.text) == ("name", old)]
        for node in sorted(uses, key=lambda node: -node.start):
            start = text.index(old, node.start)  # a node's span takes in any brackets round it
            text = text[:start] + new + text[start + len(old) :]
    return text
