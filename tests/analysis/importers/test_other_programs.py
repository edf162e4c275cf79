"""Tables of text from solvers, databases and other countries' spreadsheets."""

import math

import pytest

from flumebench.analysis.core import units
from flumebench.analysis.storage.text import decode
from support.datasets import codes, only, plain, table


def test_fortran_exponents(read):
    dataset = only(read("TIME ETA\n0.0D+00 1.25D-02\n5.0D-01 -2.50D+01\n1.0D+00 3.00D+00\n"))
    assert table(dataset) == {"TIME ()": [0, 0.5, 1], "ETA ()": [0.0125, -25, 3]}


@pytest.mark.parametrize("names", ['"t", "F"', "t F", '"t"\n"F"'])
def test_tecplot_names(read, names):
    dataset = only(read(f'TITLE="x"\nVARIABLES = {names}\nZONE I=3\n0 1.5\n0.5 2\n1 3\n'))
    assert table(dataset) == {"t ()": [0, 0.5, 1], "F ()": [1.5, 2, 3]}


def test_sensors_in_turn_keep_their_own_times(read):
    rows = "".join(f"10:00:{n:02}.0,force,{n}\n10:00:{n:02}.5,speed,{-n}\n" for n in range(20))
    dataset = only(read(f"time,sensor,value\n{rows}"))
    assert plain(dataset.time)[:4] == [0, 0.5, 1, 1.5]
    assert table(dataset)["force ()"][:4] == [0, None, 1, None]
    assert table(dataset)["speed ()"][:4] == [None, 0, None, -1]


def test_a_state_beside_a_named_column_is_no_sensor(read):
    rows = "".join(f"{n},{('up', 'down')[n % 2]},{n}\n" for n in range(40))
    assert table(only(read(f"time (s),stroke,force\n{rows}")))["force ()"] == list(range(40))


def test_the_lowest_16_bit_number_among_small_ones_is_missing(read):
    contents = read("t (s),F\n" + "".join(f"{n},{-32768 if n == 3 else 10}\n" for n in range(20)))
    assert (table(only(contents))["F ()"][2:5], codes(contents)) == ([10, None, 10], ["bad-cells"])


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Čas;Síla", "cp1250"),
        ("Czas;Siła", "cp1250"),
        ("Prędkość", "cp1250"),
        ("Otáčky, měření", "cp1250"),
        ("Débit (m³/s), très élevé; m³h", "cp1252"),
        ("Bølgehøyde; ¿Presión?; velocità più", "cp1252"),
    ],
)
def test_central_and_western_european_text_are_told_apart(text, encoding):
    assert decode(text.encode(encoding)).text == text


@pytest.mark.parametrize(
    ("unit", "target", "scale"),
    [
        ("obr/min", "rad/s", math.pi / 30),
        ("об/мин", "rad/s", math.pi / 30),
        ("Н·м", "N*m", 1),
        ("мм", "m", 1e-3),
        ("ms-1", "m/s", 1),
    ],
)
def test_units_as_other_countries_write_them(unit, target, scale):
    assert units.conversion(unit, target)[0] == pytest.approx(scale)


@pytest.mark.parametrize(
    ("top", "row", "heading"),
    [
        ("Timestamp WG1 WG2", "2024-03-05 10:00:{t:06.3f} {x} 7", "WG1 ()"),
        ("% Model: a.mph\n% Date: Jan 1 2020, 10:00\n% Time (s)   eta (m)", "{t}   {x}", "eta (m)"),
        ("# t eta\n# (s) (m)", "{t} {x}", "eta (m)"),
        ("t,F", "0 days 00:00:{t:09.6f},{x}", "F ()"),
        ("0,1,2", "{t},{x},7.5", "Column 2 ()"),
        ("Time (s),F (N),Note", '{t},{x},"77 °C, 50 µm, 41 m², № 90"', "F (N)"),
    ],
)
def test_each_heading_stays_above_its_own_column(read, top, row, heading):
    values = [1.5, -2.5, 3.5, 0.5] * 8
    dataset = only(read("\n".join([top, *(row.format(t=n / 2, x=x) for n, x in enumerate(values)), ""])))
    assert (table(dataset)[heading], plain(dataset.time)[:3]) == (values, [0, 0.5, 1])


def test_the_numbers_that_pandas_puts_above_nameless_columns_are_no_row(read):
    assert table(only(read(",0,1\n0,5,6\n1,7,8\n2,9,9\n")))["Column 2 ()"] == [5, 7, 9]
