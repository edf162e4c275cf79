"""A step in plain words, for reading a checklist before it is run."""

from ....analysis.core.fields import in_sentence
from ...results.labels import listed
from ...rig import Rig
from .procedure import (
    DISTANCE,
    CheckStep,
    Procedure,
    RecordStep,
    RepeatStep,
    Step,
    StopwatchStep,
    ValueStep,
    ZeroStep,
)

KIND_TITLES = {
    "confirm": "Something to do",
    "value": "A value to set or measure",
    "stopwatch": "A timing",
    "zero": "Zeroing sensors",
    "check": "A check of the sensors",
    "record": "A recording",
    "repeat": "Going back to repeat",
}
CHECK_TITLES = {
    "alive": "readings arrive",
    "varying": "readings vary",
    "still": "it is still",
    "settled": "the rig is steady",
}


def label_of(rig: Rig, name: str) -> str:
    """The label of a channel or a setting."""
    labels = {field.name: field.label for field in (*rig.reduction.settings, *rig.reduction.channels)}
    return labels.get(name) or rig.reduction.channel(name).label


def what_it_does(step: Step, procedure: Procedure, rig: Rig) -> str:
    """All that a step does beyond showing its text."""
    sentences = []
    for name, given in step.set.items():
        field = rig.settings().field(name)
        sentences.append(f"Sets {in_sentence(field.label)} to {field.format(field.parse(given))}.")
    sentences.append(_own_work(step, procedure, rig))
    if step.only_with:
        sentences.append(f"Only for a bench that {_either(rig, step.only_with)}.")
    if step.only_without:
        sentences.append(f"Not for a bench that {_either(rig, step.only_without)}.")
    if step.shutdown:
        sentences.append("Part of the shutdown.")
    return " ".join(filter(None, sentences))


def _own_work(step: Step, procedure: Procedure, rig: Rig) -> str:
    match step:
        case ValueStep() if step.setting:
            return f"Asks for the {in_sentence(step.field(rig).label)}."
        case StopwatchStep() if step.distance is not None:
            return f"Timed over {DISTANCE.format(step.length())}."
        case ZeroStep():
            zeroed = listed([_in_words(rig, name) for name in step.channels], "and")
            return f"Zeroes {zeroed or 'every sensor'}, over {step.seconds:g} s."
        case CheckStep():
            return f"Waits until {CHECK_TITLES[step.check]}."
        case RecordStep():
            length = f"for {step.duration:g} s" if step.duration else "until you end it"
            sweep = f", raising {in_sentence(label_of(rig, step.sweep.control))}" if step.sweep else ""
            return f"Records {length}{sweep}."
        case RepeatStep():
            return f"“{step.again}” goes back to “{procedure.step(step.back_to).title}”."
    return ""


def _either(rig: Rig, names: tuple[str, ...]) -> str:
    """As `reads force or torque, or sets the flow speed`."""
    measured = [_in_words(rig, name) for name in names if name not in rig.controls]
    driven = [f"the {_in_words(rig, name)}" for name in names if name in rig.controls]
    parts = {"reads": measured, "sets": driven}
    return ", or ".join(f"{verb} {listed(labels, 'or')}" for verb, labels in parts.items() if labels)


def _in_words(rig: Rig, name: str) -> str:
    """A numbered channel stands for all of its kind."""
    is_numbered = any(field.numbered and field.name == name for field in rig.reduction.channels)
    label = in_sentence(label_of(rig, name))
    return f"the {label}s" if is_numbered else label
