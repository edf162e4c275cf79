"""What runs, edits and results are of, in the same words for the list, legends, exports and reports."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import PurePath

from ...analysis.core.errors import InputError
from ...analysis.core.fields import Field, find, in_sentence
from ...analysis.core.grouping import grouped
from ...analysis.core.results import Result, has_finding
from ...analysis.core.run import Run
from ...analysis.core.run_names import distinct_names
from ...analysis.core.uncertainty import Uncertain
from ...analysis.importers.files import READ_FIELDS
from ...analysis.storage.edits import Edit, SavedReading, describe
from ..rig import Rig, load_rig


def device_of(run: Run) -> str:
    """The name that the operator gave the device, or else the title of its preset."""
    return replace(run, preset_title=preset_title(run.rig, run.preset)).device


def name_of_test(run: Run) -> str:
    return _tag(run, "test")


def operator_of(run: Run) -> str:
    return _tag(run, "operator")


def condition_of(run: Run, fields: Sequence[Field] | None = None, *, labelled: bool = False) -> str:
    """The run's values of these settings, or of its rig's controls, such as `0.8 m/s, 2 N·m`."""
    parts = []
    fields = load_rig(run.rig).control_fields if fields is None else fields
    for field in fields:
        value = run.settings.get(field.name)
        plain = value.value if isinstance(value, Uncertain) else value
        is_off = plain == 0 and field.name in _usually_off(run.rig)
        goes_without_saying = (labelled and plain == field.default) or (
            is_off and (labelled or len(fields) > 1)
        )
        if plain not in (None, "") and not goes_without_saying:
            parts.append(
                f"{in_sentence(field.label)} {field.format(plain)}" if labelled else field.format(plain)
            )
    return ", ".join(parts)


def held_controls(rig: Rig, result: Result) -> list[Field]:
    """The controls that a result is at one value of. A sweep has no one load."""
    return [field for field in rig.control_fields if field.name != rig.load or is_steady(rig, result)]


def is_steady(rig: Rig, result: Result) -> bool:
    """Whether it is led by the rig's usual result, and not by a peak, a decay or a sweep's mean."""
    lead = result.lead_field
    return lead is None or lead.label == rig.reduction.lead_field.label


def usual_lead(results: Iterable[Result]) -> Field | None:
    """The metric that leads most of the runs that gave an output."""
    every = list(results)
    working = [result for result in every if not result.idle]
    leads = Counter(result.lead_field for result in working or every)
    return next((field for field, _ in leads.most_common() if field), None)


def idle_word(result: Result) -> str:
    """What stands in place of an output that is only noise; nothing for a run that gave one."""
    if not result.idle:
        return ""
    return "stalled" if has_finding(result, "stall") else "idle"


def varied_controls(runs: Sequence[Run]) -> list[Field]:
    """The controls that differ between these runs."""
    rigs = dict.fromkeys(run.rig for run in runs)
    controls = {field.name: field for rig in rigs for field in load_rig(rig).control_fields}
    return [
        field
        for field in controls.values()
        if len({condition_of(run, [field]) for run in runs if field.name in run.settings}) > 1
    ]


def legend_names(runs: Sequence[Run]) -> list[str]:
    """A name for each run that no other has, with its device where the devices differ."""
    devices = [device_of(run) for run in runs]
    own = [
        f"{device}: {run.name}" if device and len(set(devices)) > 1 else run.name
        for device, run in zip(devices, runs, strict=True)
    ]
    return distinct_names(runs, own)


def label_of(run: Run | None, name: str) -> str:
    """What people call one of a run's channels or settings, or an option for reading it."""
    own = [*run.extras.values(), *load_rig(run.rig).reduction.channels, *run.settings.fields] if run else []
    with suppress(InputError):
        return find([*own, *READ_FIELDS], name).label
    return name.replace("_", " ").capitalize()


def edit_text(edit: Edit, run: Run | None) -> str:
    """One line about an edit of this run, with labels in place of names."""
    if edit.kind == "reading":
        return _reading_text(SavedReading.model_validate(edit.value), run)
    if edit.kind != "formula":  # a formula's name is the operator's own
        edit = edit.model_copy(update={"name": label_of(run, edit.name)})
    if edit.kind == "setting" and isinstance(edit.value, str):
        edit = edit.model_copy(update={"value": edit.value.replace("+-", "±").replace("*", "·")})
    if edit.kind == "zero" and isinstance(edit.value, str) and ":" in edit.value:
        edit = edit.model_copy(update={"value": f"{edit.value.replace(':', ' to ')} s"})
    return describe(edit)


def connection_of(options: Mapping[str, object]) -> str:
    """An instrument's entry in a bench file, as `Bench multimeter, port COM3`."""
    plain = {key: value for key, value in options.items() if value and isinstance(value, str | int | float)}
    driver = _driver_title(str(plain.pop("driver"))) if "driver" in plain else ""
    details = [f"{key.replace('_', ' ')} {value}" for key, value in plain.items()]
    return ", ".join(filter(None, (driver, *details)))


def given_fields(results: Iterable[Result]) -> list[Field]:
    """Each metric that has a value in some result. One that a result labels otherwise stands apart."""
    given = (field for result in results for field in result.fields if field.name in result.metrics)
    return list({(field.name, field.heading): field for field in given}.values())


def as_set(settings: Sequence[Field], metrics: Sequence[Field]) -> list[Field]:
    """The settings, labelled so that none is taken for a metric beside it."""
    labels = {metric.label for metric in metrics}
    return [
        replace(field, label=f"{field.label}, as set") if field.label in labels else field
        for field in settings
    ]


def metric_of(result: Result, field: Field) -> Uncertain | None:
    """The result's value for one of `given_fields`, if it means the same by that name."""
    is_same = any((own.name, own.heading) == (field.name, field.heading) for own in result.fields)
    return result.metrics.get(field.name) if is_same else None


def left_out_notes(result: Result, names: Collection[str] | None = None) -> list[str]:
    """Why these metrics, or any, have no value: a sentence for each reason."""
    lacking = grouped(
        (result.left_out[field.name], in_sentence(field.label))
        for field in result.fields
        if field.name in result.left_out.keys() - result.metrics.keys()
        and (names is None or field.name in names)
    )
    return [f"No {listed(labels, 'or')}. {reason}" for reason, labels in lacking.items()]


def exact_note(metrics: Sequence[Uncertain]) -> str:
    """A sentence on the inputs of these numbers that were given no uncertainty, or nothing."""
    inputs = list(dict.fromkeys(in_sentence(name) for metric in metrics for name in metric.exact_inputs()))
    if not inputs:
        return ""
    return f"Taken as exact, so the true ± is wider than shown: {listed(inputs, 'and')}."


def listed(words: Sequence[str], conjunction: str) -> str:
    """As `a, b and c`."""
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}" if len(words) > 1 else "".join(words)


def _reading_text(saved: SavedReading, run: Run | None) -> str:
    parts = [f"{in_sentence(label_of(run, role))} from {column}" for role, column in saved.roles]
    parts += [f"{in_sentence(label_of(run, name))} {text}" for name, text in saved.settings.items()]
    if saved.preset:
        parts.insert(0, f"the settings of {preset_title(run.rig if run else saved.rig, saved.preset)}")
    return f"Read with {', '.join(parts)}" if parts else "Read as it stands"


def _driver_title(name: str) -> str:
    from ...devices.bench import load_driver  # late, since most analyses name no instrument

    try:
        return load_driver(name).title or name
    except InputError:  # a lab's own plugin, which stayed on the lab's computer
        return name


def _tag(run: Run, name: str) -> str:
    value = run.info.tags.get(name) if run.info else None
    return value.strip() if isinstance(value, str) else ""


@lru_cache
def _usually_off(rig_name: str) -> frozenset[str]:
    """The controls that a typical test leaves alone, such as a push by hand."""
    rig = load_rig(rig_name)
    typical = rig.typical(rig.default_preset)
    return frozenset(name for name in rig.controls if name != rig.load and name not in typical)


@lru_cache(maxsize=256)
def preset_title(rig: str, preset: str) -> str:
    try:
        return load_rig(rig).preset(preset).title if preset else ""
    except InputError:  # a lab's own file, which stayed on the lab's computer
        return PurePath(preset.replace("\\", "/")).stem
