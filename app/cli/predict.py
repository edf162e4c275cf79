"""`flumebench predict`: run a model, sweep it, and save what it gives."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ...analysis.core.errors import InputError
from ...analysis.core.fields import Field
from ...analysis.core.settings import Settings
from ...analysis.models.catalog import MODELS, load_model
from ...analysis.models.export import save_text
from ...analysis.models.model import Model
from ...analysis.models.plans import seed_plan
from ...analysis.models.prediction import Prediction, predict
from ...analysis.models.sweep import parse_axis
from ..results.measured import measured_run
from .options import Assignments, Json, PresetName, pairs
from .output import console, print_json, print_result, print_rows, progress_bar, stage

ModelName = Annotated[str, Argument(metavar="[MODEL]", help="Leave it out to list the models.")]
Inputs = Annotated[bool, Option("--inputs", help="List the model's inputs, presets and assumptions.")]
Sweeps = Annotated[
    list[str] | None,
    Option("--sweep", metavar="NAME=START:STOP[:POINTS]", help="Sweep an input. Give two for a map."),
]
RunPath = Annotated[Path | None, Option("--run", metavar="RUN", help="A recorded run, to scale up.")]
To = Annotated[Path | None, Option("--to", metavar="FILE", help="Save as .csv, .xlsx, .json or .svg.")]
PartName = Annotated[str, Option("--part", metavar="PART", help="The table or drawing to save, such as cam.")]
Plan = Annotated[Path | None, Option("--plan", metavar="FILE", help="Save a test plan around the peak.")]


def command(
    name: ModelName = "",
    preset: PresetName = "",
    assignments: Assignments = None,
    inputs: Inputs = False,
    sweeps: Sweeps = None,
    run: RunPath = None,
    to: To = None,
    part: PartName = "",
    plan: Plan = None,
    as_json: Json = False,
) -> None:
    """Run a model."""
    if not name:
        if preset or assignments or inputs or sweeps or run or to or part or plan:
            raise InputError(f"Name a model: {', '.join(MODELS)}.")
        return _list_models(as_json)
    model = load_model(name)
    if run and not model.add_run:
        raise InputError(f"--run is for a model that takes a measured run, and '{name}' does not.")
    if part and not to:
        raise InputError("--part needs --to FILE.")
    measured = measured_run(run) if run else None
    settings = model.settings(
        preset, (model.inputs_from(measured) if measured else {}) | dict(pairs("--set", assignments))
    )
    if inputs:
        return _describe(model, settings, as_json)
    axes = [parse_axis(model, *pair) for pair in pairs("--sweep", sweeps)]
    with progress_bar() as bar:
        progress = stage(bar, model.title)
        prediction = predict(model, settings, axes, measured, progress)
        if plan:
            prediction.protect_inputs(plan)
            save_text(seed_plan(model, settings, progress), plan)
    if to:
        prediction.save(to, part)
    if as_json:
        return print_json(prediction.json())
    return _print(prediction, [path for path in (to, plan) if path])


def _print(prediction: Prediction, saved: list[Path]) -> None:
    print_result(f"{prediction.model.title}: predicted", prediction.result)
    if prediction.sweep and not saved:
        table, shown = prediction.sweep.table(), prediction.sweep.varying[:2]
        kept = [
            i for i, column in enumerate(table.columns) if i < len(prediction.sweep.axes) or column in shown
        ]
        rows = [[table.columns[i].format(row[i], unit=False) for i in kept] for row in table.rows]
        print_rows([table.columns[i].heading for i in kept], rows)
    elif prediction.measured and not prediction.sweep:
        table = prediction.result.tables[-1]
        rows = [
            [column.format(cell) for column, cell in zip(table.columns, row, strict=True)]
            for row in table.rows
        ]
        print_rows([column.heading for column in table.columns], rows)
    for path in saved:
        console().print(f"Saved {path}", soft_wrap=True)


def _list_models(as_json: bool) -> None:
    if as_json:
        print_json({"models": [_model_json(model) for model in MODELS.values()]})
    else:
        rows = [[model.name, model.description, ", ".join(model.preset_names)] for model in MODELS.values()]
        print_rows(["Model", "Gives", "Presets"], rows)
        console().print("flumebench predict MODEL --inputs lists what a model takes.")


def _describe(model: Model, settings: Settings, as_json: bool) -> None:
    if as_json:
        print_json(_model_json(model) | {"inputs": [_input_json(given, settings) for given in model.inputs]})
        return
    out = console()
    out.print(f"{model.title}. {model.description}")
    rows = [
        [given.name, given.format(settings.get(given.name)), f"{given.label}. {given.help}"]
        for given in model.inputs
    ]
    print_rows(["Input", "Value", "Meaning"], rows)
    out.print(
        f"A number without a unit is SI; angles are then radians.\nPresets: {', '.join(model.preset_names)}"
    )
    out.print("\n- ".join(["It assumes:", *model.assumptions]))


def _model_json(model: Model) -> dict[str, object]:
    names = ("name", "title", "description", "assumptions")
    return {name: getattr(model, name) for name in names} | {"presets": model.preset_names}


def _input_json(field: Field, settings: Settings) -> dict[str, object]:
    number = settings.optional(field.name)
    value = number.value if number else settings.get(field.name)
    return {"name": field.name, "label": field.label, "value": value, "unit": field.unit}
