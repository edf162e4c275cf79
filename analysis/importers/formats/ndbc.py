"""Buoy records and spectra from NOAA's National Data Buoy Center, historical and real-time."""

import re

import numpy as np

from ...core.constants import Array
from ...core.dataset import Column, Dataset
from ..file_format import FileFormat, Source
from ..options import ReadLog, on_lines
from ..table.clock import DAY, day_number
from ..table.grid import Grid
from ..table.headings import Heading
from ..table.reader import read_cells
from ..table.timebase import timed

_MARK = re.compile(r"#? *YY(?:YY)? +MM +DD +hh(?=\s)")
SPECTRAL_UNIT = "m^2/Hz"

# The unit, which old files leave out, and the mark for a missing value: 99 is a real direction.
_KNOWN = {
    **dict.fromkeys(("WD", "WDIR", "MWD", "GDR", "DIR"), ("degT", 999)),
    **dict.fromkeys(("WSPD", "GST", "SPD", "GSP"), ("m/s", 99)),
    **dict.fromkeys(("WVHT", "SwH", "WWH"), ("m", 99)),
    **dict.fromkeys(("DPD", "APD", "SwP", "WWP"), ("sec", 99)),
    **dict.fromkeys(("BAR", "PRES"), ("hPa", 9999)),
    **dict.fromkeys(("ATMP", "WTMP", "DEWP"), ("degC", 999)),
    "VIS": ("nmi", 99),
    "TIDE": ("ft", 99),
    "GTIME": ("hhmm", 9999),
    "Sep_Freq": ("Hz", 9.999),
}


def _read(source: Source, log: ReadLog) -> list[Dataset]:
    """A spectrum is a row, with a column for each frequency, named in Hz."""
    text = source.text(log)
    grid = Grid.of_text(text.replace("#", " "), " ")
    names, *others = grid.head(2)
    dated = 5 if names[4:5] == ["mm"] else 4
    given = others[0] if others and others[0][:1] == ["yr"] else []
    body = grid.take(slice(1 + bool(given), None))
    usable = body.column(0).matching(r"^\d+$") & (body.widths >= dated)
    # Files of directions have the same layout as those of density.
    density = not any(re.match(r"(alpha|r)[12]_", name) for name in names)
    if "(" in text and usable.any():
        # Real-time spectra give each value's frequency after it, in brackets.
        first = body.row(int(np.argmax(usable)))
        usable &= body.widths == len(first)
        names = names[: dated + ("Sep_Freq" in names)] + [cell.strip("()") for cell in first if "(" in cell]
        bare = Grid.of_text(re.sub(r"\([\d.]*\)", "", text), " ")
        rows = bare.take(np.isin(bare.lines, body.lines[usable]))
    else:
        usable &= body.widths <= len(names)
        rows = body.take(usable)
    if not usable.all():
        lines = on_lines(body.lines[~usable].tolist())
        log.warn("skipped-lines", f"Skipped for having no date, or other columns than the rest: {lines}.")
    spectral = any(map(_is_frequency, names))
    log.format = "NDBC spectra" if spectral else "NDBC records"
    if spectral and density:
        log.assume(f"Columns named by a frequency in Hz hold spectral density in {SPECTRAL_UNIT}.")
    log.assume("MM, and 99, 999 or 9999 according to the column, mean missing.")
    headings = [
        Heading(name, _unit(name, given[n : n + 1]) if density else "") for n, name in enumerate(names)
    ]
    columns = read_cells(rows, headings, log)
    for column in columns[dated:]:
        column.values[np.isin(column.values, _KNOWN.get(column.name, ("", (999, 9999)))[1])] = np.nan
    return timed(source.name, columns, log, _time(columns[:dated]))


def _is_frequency(name: str) -> bool:
    return bool(re.fullmatch(r"\d*\.\d+", name))


def _unit(name: str, given: list[str]) -> str:
    if _is_frequency(name):
        return SPECTRAL_UNIT
    stated = "".join(given).strip("-") or _KNOWN.get(name, ("",))[0]
    return "" if stated in ("yr", "mo", "dy", "hr", "mn") else stated


def _time(columns: list[Column]) -> Array:
    year, month, day, *clock = (np.nan_to_num(column.values) for column in columns)
    days = np.array([day_number(*map(int, date)) for date in zip(year, month, day, strict=True)])
    seconds = days * DAY + sum(values * scale for values, scale in zip(clock, (3600, 60), strict=False))
    return np.asarray(seconds - np.nanmin(seconds, initial=np.inf))


NDBC = FileFormat(
    "NDBC records",
    (".spec", ".data_spec"),
    lambda source: bool(_MARK.match(source.first_lines.lstrip())),
    _read,
)
