"""`flumebench wavemaker`: design a wave, write its file, and learn the wedge's gain."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from typer import Option

from ....analysis.core.errors import InputError
from ....analysis.wavemaker.design import Design, design, design_series
from ....analysis.wavemaker.gains import Gains, read_gains, write_gains
from ....analysis.wavemaker.wave_file import write_motion
from ...cli.options import Assignments, Json, pairs
from ...cli.output import console, print_json, print_result
from . import wavemaking

To = Annotated[Path | None, Option("--to", metavar="FILE", help="The wave file; with --series, a folder.")]
Series = Annotated[bool, Option("--series", help="Eleven three-component seas, spread 0 to 0.3 Hz.")]
GainsFile = Annotated[Path | None, Option("--gains", metavar="FILE", help="Where learned gains are kept.")]
Learn = Annotated[
    list[Path] | None,
    Option("--learn", metavar="RUN", help="A probe run, or a folder of them, to learn from."),
]
Played = Annotated[
    Path | None,
    Option("--played", metavar="FILE", help="The wave file of that run, if the run does not say."),
]


def command(
    assignments: Assignments = None,
    to: To = None,
    series: Series = False,
    gains_file: GainsFile = None,
    learn: Learn = None,
    played: Played = None,
    as_json: Json = False,
) -> None:
    """Design a wave and write the wavemaker's file.

    Set frequency, period or wavelength; depth; and sea: regular (amplitude or height, waves), three-component
    (spread, spectrum_height), bretschneider (hm0, duration, seed) or jonswap (those and peakedness).
    The file is in inches at 100 rows a second, unless you set file_unit (in, mm, cm, m) or file_rate.
    """
    given: dict[str, object] = dict(pairs("--set", assignments))
    if played and not learn:
        raise InputError("--played goes with --learn RUN.")
    gains, left_out = _gains(gains_file, learn or (), played)
    designs: list[tuple[Design, Path | None]] = []
    if series:
        by_spread = design_series(given, gains)
        paths = wavemaking.save_series(to, by_spread) if to else [None] * len(by_spread)
        designs += zip(by_spread.values(), paths, strict=True)
    elif given or to or not (learn or gains_file):
        only = design(given, gains)
        designs.append((only, to))
        if to:
            write_motion(to, only.wedge, only.file_format)
    if as_json:
        return _print_json(designs, gains, left_out)
    lines = [f"Warning: {reason}" for reason in left_out]
    if learn or not designs:
        marked = "SIMULATED gain" if gains.simulated else "Gain"
        lines += [
            f"{marked} {point.gain:.3f} at {point.frequency:.3f} Hz ({point.run})" for point in gains.points
        ]
    if designs:
        print_result("The widest of the series" if series else "Wave design", designs[-1][0].result)
        lines += [f"Saved {path}, in {wave.file_format}" for wave, path in designs if path] or [
            "Add --to to save it."
        ]
    return console().print("\n".join(lines), soft_wrap=True)


def _print_json(designs: Sequence[tuple[Design, Path | None]], gains: Gains, left_out: Sequence[str]) -> None:
    waves = [
        {
            "file": path and str(path),
            "file_unit": wave.file_format.unit,
            "file_rate": wave.file_format.rate,
            "metrics": wave.result.metrics_json(),
            "warnings": wave.result.warnings_json(),
        }
        for wave, path in designs
    ]
    warnings = [{"code": "run-left-out", "message": reason} for reason in left_out]
    points = [point.model_dump() for point in gains.points]
    print_json({"waves": waves, "gains": points, "simulated": gains.simulated, "warnings": warnings})


def _gains(path: Path | None, runs: Sequence[Path], played: Path | None) -> tuple[Gains, list[str]]:
    gains = read_gains(path) if path and (path.exists() or not runs) else Gains()
    if not runs:
        return gains, []
    gains, left_out = wavemaking.learn(gains, runs, played)
    if path:
        write_gains(path, gains)
    return gains, left_out
