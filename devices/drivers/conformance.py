"""The checks that every driver passes. A plugin's own tests call `check_driver`."""

import math
import pickle
import time
import tomllib
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from typing import Any

import numpy as np
import tomlkit

from ...analysis.core.errors import InputError
from ...analysis.storage.documents import validate
from ..bench import load_driver
from ..driver import Batch, DeviceError, Driver, DriverOptions

ReadBack = Callable[[], float]

_PATIENCE = 20.0  # seconds for anything that is awaited


def check_driver(
    driver: str | type[Driver],
    options: Mapping[str, Any],
    *,
    column: str,
    reading: float,
    outputs: Mapping[str, ReadBack] | None = None,
    levels: tuple[float, float] = (40, 5),
    unplug: Callable[[], object] | None = None,
) -> None:
    """Raise `AssertionError`, saying what is wrong, unless it does all that the acquisition relies on.

    Run it against a stand-in, never a rig: it moves every output.

    driver:  its class, or its registered name.
    options: its table in a bench file.
    column, reading: a column, and the steady value that the stand-in gives there.
    outputs: for each output, a function that reads its present value at the stand-in. All start at 0.
    levels:  two raw values that every output takes: one to run at, and one as its safe value.
    unplug:  a function that takes the stand-in away. It is called last.
    """
    kind = load_driver(driver) if isinstance(driver, str) else driver
    _check_description(kind)
    settings = _checked_options(kind, {key: value for key, value in options.items() if key != "driver"})
    kind(settings).close()  # as after an `open` that failed
    for _ in range(2):  # the second is a reconnection
        _check_readings(kind(settings), column, reading)
    _check_outputs(kind, settings, outputs or {}, levels)
    if unplug:
        _check_loss(kind(settings), unplug, levels[1])


def _require(condition: object, fault: str) -> None:
    if not condition:
        raise AssertionError(fault)


def _require_refusal(
    error: type[Exception], what: str, call: Callable[..., object], *arguments: object
) -> None:
    try:
        call(*arguments)
    except error:
        return
    raise AssertionError(f"{what} must raise {error.__name__}.")


@contextmanager
def _opened(driver: Driver) -> Iterator[Driver]:
    with closing(driver):
        driver.open()
        driver.learn_safe_values({})
        driver.learn_columns({})
        yield driver


def _read_until(driver: Driver, condition: Callable[[Batch], object], awaited: str) -> Batch:
    deadline = time.monotonic() + _PATIENCE
    while not condition(batch := _checked_batch(driver.read())):
        _require(time.monotonic() < deadline, f"Waited {_PATIENCE:g} s in vain for {awaited}.")
    return batch


def _checked_batch(batch: Batch) -> Batch:
    for name, values in batch.columns.items():
        _require(np.shape(values) == (batch.rows,), f"Column '{name}' is not as long as the others.")
        _require(np.asarray(values).dtype == float, f"Column '{name}' must hold floats.")
    if batch.time is not None:
        _require(len(batch.time) == batch.rows, "A batch needs one time for each row.")
        _require(batch.wrap or (np.diff(batch.time) >= 0).all(), "A batch's times must not go back.")
    return batch


def _check_description(kind: type[Driver]) -> None:
    """Set up shows these, and builds its form from the options."""
    _require(kind.title, "It needs a `title`: what it talks to, in the operator's words.")
    summary = (kind.__doc__ or "").strip().partition("\n")[0]
    _require(
        summary.endswith("."), "Its docstring must begin with a sentence that names the models it reads."
    )
    for name, option in kind.Options.model_fields.items():
        _require(option.title and option.description, f"The option '{name}' needs a title and a description.")


def _checked_options(kind: type[Driver], options: dict[str, Any]) -> DriverOptions:
    settings = validate(kind.Options, options)
    saved = tomlkit.dumps(settings.model_dump(mode="json", by_alias=True, exclude_none=True))
    _require(validate(kind.Options, tomllib.loads(saved)) == settings, "Its options change in a bench file.")
    _require(
        pickle.loads(pickle.dumps(settings)) == settings, "Its options change on the way to another process."
    )
    _require_refusal(
        InputError, "An unknown option", validate, kind.Options, {**options, "no_such_option": 1}
    )
    return settings


def _check_readings(driver: Driver, column: str, reading: float) -> None:
    promised = driver.columns()
    with _opened(driver):
        batch = _read_until(
            driver, lambda batch: np.isfinite(batch.columns.get(column, [])).any(), f"a reading of '{column}'"
        )
        _require(0 < driver.patience() < math.inf, "`patience` must be a positive number of seconds.")
    driver.close()  # a second time
    found = float(np.nanmax(batch.columns[column]))
    _require(math.isclose(found, reading, rel_tol=1e-6), f"'{column}' reads {found:g}, not {reading:g}.")
    _require(
        promised is None or list(batch.columns) == list(promised),
        f"It promises the columns {promised}, but gives {list(batch.columns)}.",
    )


def _check_outputs(
    kind: type[Driver], settings: DriverOptions, outputs: Mapping[str, ReadBack], levels: tuple[float, float]
) -> None:
    with _opened(kind(settings)) as driver:
        _require(set(driver.outputs()) == set(outputs), f"`outputs` must read back {list(driver.outputs())}.")
        _read_until(driver, lambda batch: batch.rows, "a row")
        for output, read_back in outputs.items():
            _check_output(driver, output, read_back, *levels)
        _require_refusal(DeviceError, "Writing an unknown output", driver.write, "no such output", 1)
    for output, read_back in outputs.items():
        with _opened(kind(settings)) as survivor:  # as after the death of the acquisition process
            survivor.make_safe(output, 0)
            _require(read_back() == 0, f"'{output}' must be made safe straight after `open`.")


def _check_output(driver: Driver, output: str, read_back: ReadBack, running: float, safe: float) -> None:
    _require(read_back() == 0, f"'{output}' moved before it was told to.")
    driver.write(output, running)
    _read_until(driver, lambda _: math.isclose(read_back(), running), f"'{output}' to reach {running:g}")
    driver.make_safe(output, safe)
    _require(
        math.isclose(read_back(), safe), f"'{output}' must be safe by the time that `make_safe` returns."
    )
    for impossible in (math.nan, math.inf):
        _require_refusal(DeviceError, f"Writing {impossible} to '{output}'", driver.write, output, impossible)
    _require(math.isclose(read_back(), safe), f"A value that was refused moved '{output}'.")


def _check_loss(driver: Driver, unplug: Callable[[], object], safe: float) -> None:
    with _opened(driver):
        _read_until(driver, lambda batch: batch.rows, "a row")
        unplug()
        _require_refusal(
            DeviceError, "Reading a lost instrument", _read_until, driver, lambda _: False, "an error"
        )
        for output in driver.outputs():
            _require_refusal(DeviceError, "Making a lost output safe", driver.make_safe, output, safe)
