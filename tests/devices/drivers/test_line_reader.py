"""What the reader of lines does with bad values, damage, changes of unit and options."""

import math

import numpy as np
import pytest

from flumebench.analysis.core.errors import InputError
from flumebench.analysis.importers.lines.reader import LineOptions, LineReader
from support.drivers import from_log, live

INF, NAN = math.inf, math.nan


def rows(text, **options):
    """Each row's values, without the missing ones."""
    batch = live(text, **options)
    return [
        {name: column[row] for name, column in batch.columns.items() if not np.isnan(column[row])}
        for row in range(batch.rows)
    ]


def seen_by_a_limit(before, line, column):
    """The values of a column that are out as soon as the line has come."""
    reader = LineReader(LineOptions(wanted={column: ""}))
    reader.feed(before)
    reader.take()
    reader.feed(f"{line}\n")
    found = reader.take()
    return [*found.columns.get(column, ()), *found.unconfirmed.get(column, ())]


@pytest.mark.parametrize("before", [2, 30])
@pytest.mark.parametrize(
    ("line", "values"),
    [
        *(
            (f"7,{bad},9", [7, NAN, 9])
            for bad in ("", "nan", "-nan", "ERR", "8.1.2", "8x", "1_0", "-", "8\0")
        ),
        *((f"7,{bad},9", [7, NAN, 9]) for bad in ("timeout", "9.91e37", "8\ufffd5", "----", "N/A")),
        *(
            (f"7,{over},9", [7, INF, 9])
            for over in ("inf", "ovf", "OL", "+9.9E+37", "1e999", "8388607", "OVER")
        ),
        *((f"7,{under},9", [7, -INF, 9]) for under in ("-inf", "-ovf", "-OL", "-9.9E37", "-8388608")),
        (",8,9", [NAN, 8, 9]),
        ("7,8,", [7, 8, NAN]),
        ("7,8,9 <- too high", [7, 8, 9]),
        ("7,8,9,error", [7, 8, 9]),
    ],
    ids=ascii,
)
def test_one_bad_value_loses_only_itself(line, values, before):
    batch = live("1,2,3\n" * before + line + "\n" + "1,2,3\n" * 5)
    table = np.column_stack(list(batch.columns.values()))
    np.testing.assert_array_equal(table, [[1, 2, 3]] * before + [values] + [[1, 2, 3]] * 5)


@pytest.mark.parametrize("columns", [(), ("1", "2", "3")])
@pytest.mark.parametrize("before", [0, 1, 30])
@pytest.mark.parametrize("bad", ["7,8", "7,8,97,8,9", "nan,nan", "7" * 9000], ids=lambda bad: bad[:12])
def test_a_line_whose_values_have_no_certain_places_is_counted_and_skipped(bad, before, columns):
    text = "1,2,3\n" * before + bad + "\n" + "1,2,3\n" * 3
    assert rows(text, columns=columns) == [{"1": 1, "2": 2, "3": 3}] * (before + 3)
    assert live(text, columns=columns).rejected == 1


@pytest.mark.parametrize(
    ("line", "row"),
    [
        ("load:7", None),  # it may have been 72
        ("ad:7,speed:8", {"speed": 8}),
        ("eed:8", None),
        ("8", None),
        ("load:7,spe", {"load": 7}),
        ("load:7,speed:", {"load": 7}),
        ("load:7load:75,speed:8", {"speed": 8}),
        ("load:7,speed:8,alarm:1", {"load": 7, "speed": 8}),
    ],
)
def test_only_whole_values_are_kept_from_a_damaged_line_with_labels(line, row):
    usual = [{"load": 1, "speed": 2}] * 30
    assert rows(("load:1,speed:2\n" * 30 + line + "\n") * 3) == (usual + [row] * bool(row)) * 3


@pytest.mark.parametrize(
    ("usual", "line", "column", "value"),
    [
        ("1.5,30", "72.5,inf", "1", 72.5),
        ("1.5,30", "72.5,30,1", "1", 72.5),
        ("1.5,30", "72.5,sensor timeout", "1", 72.5),
        ("1.5,30", "72.5#,30", "1", 72.5),
        ("1.5,30", "ovf,30", "1", INF),
        ("1.5", "72.5 too heavy", "1", 72.5),
        ("1.5 N", "72.5 N OVERLOAD", "1", INF),
        ("OK,1.5,30", "ALARM,72.5,30", "1", 72.5),
        ("load:1.5,rpm:30", "load:72.5", "load", 72.5),
        ("load:1.5,rpm:30", "rpm:x,load:72.5,fault:3", "load", 72.5),
        ("Weight: 1.5 kg", "Weight: ovf kg", "Weight", INF),
        ("Weight: 1.5 kg", "Weight: OVERLOAD", "Weight", INF),
        ("Load 1.5 RPM 30", "Load 72.5 RPM nan", "Load", 72.5),
        ('{"a":{"f":1.5}}', '{"a":{"f":ovf}}', "a.f", INF),
        ("ST,+00001.50  g", "OL,+9999999E+19", "1", INF),
        ("ST,GS,+   1.50kg", "OL,GS,-    .  kg", "1", -INF),
        ("S S      1.50 g", "S +", "1", INF),
        ("+     1.50 g", "      High", "1", INF),
        ("+01.50NTO", "+99.99NTE", "1", INF),
    ],
)
@pytest.mark.parametrize("before", [0, 1, 2, 30])
def test_a_limit_sees_a_reading_as_soon_as_its_line_has_come(usual, line, column, value, before):
    assert value in seen_by_a_limit(f"{usual}\n" * before, line, column)


@pytest.mark.parametrize("usual", ["1.5,30", "Weight: 1.5 kg", "N  +  1.50 g"])
def test_a_line_that_says_only_overload_reaches_every_limit(usual):
    column = next(iter(live(f"{usual}\n" * 3).columns))
    assert seen_by_a_limit(f"{usual}\n" * 3, "OVERLOAD", column) == [INF]


@pytest.mark.parametrize("before", [0, 30])
@pytest.mark.parametrize(
    "text",
    ["Zero factor:\n8421337", "Free heap 283456", "Offset: 8123", "Overload limit is 500 N", "Tare in 5 s"],
)
def test_a_limit_does_not_see_a_banner(text, before):
    assert seen_by_a_limit("1.5\n" * before, text, "1") == []


def test_text_with_numbers_in_it_is_a_message():
    texts = ["Scale ready, 2 channels", "Offset: 8123", "Warning: drum is above 40 degrees"]
    batch = live("".join(f"{text}\nload: 1\nload: 1\n" for text in texts))
    assert (list(batch.columns), batch.rows, batch.messages, batch.rejected) == (["load"], 6, texts, 0)


def test_a_board_that_restarts_prints_no_rows_with_its_banner():
    assert rows("Zero factor:\n8421337\nReadings:\n".join(["1.5\n" * 30] * 3)) == [{"1": 1.5}] * 90


def test_a_first_line_in_another_unit_does_not_take_the_column():
    assert rows("80 Hz\n" + "1.5 N\n" * 3) == [{"1": 1.5}] * 3


def test_a_logs_trial_readings_before_the_go_ahead_are_left_out():
    contents = from_log("8421337\n8421330\n8421331\nReadings:\n" + "1.5\n" * 30)
    assert list(contents.datasets[0].columns[0].values) == [1.5] * 30
    assert "lines 1, 2, 3 and 1 more" in contents.warnings[0].message


def test_a_logs_overloads_are_missing_and_counted():
    (column,) = from_log("load: 1.5\n" * 30 + "load: ovf\n" * 10).datasets[0].columns
    assert (np.nansum(column.values), column.overloaded) == (45, 0.25)


def test_an_extra_value_on_some_lines():
    batch = live(("1,2\n" * 9 + "1,2,21.5\n") * 10)
    assert batch.rows >= 98
    assert np.nanmean(batch.columns["3"]) == 21.5


@pytest.mark.parametrize(
    ("lines", "values", "unit"),
    [
        (["950 g", "990 g", "1.02 kg", "1.03", "980 g"], [950, 990, 1020, 1030, 980], "g"),
        (["U: 1.2 V", "U: 0.6 V", "U: 350 mV"], [1.2, 0.6, 0.35], "V"),
        (["5,1.2,kg", "5,1.1,kg", "5,900,g"], [1.2, 1.1, 0.9], "kg"),
        (["10 N", "10 N", "1 lbF", "1 kgF"], [10, 10, 4.4482216, 9.80665], "N"),
        (["20 C", "20 C", "212 F"], [20, 20, 100], "C"),
        (["999.5 g", "999.9 g", "1,000.5 g"], [999.5, 999.9, 1000.5], "g"),
    ],
)
def test_a_unit_that_changes_is_converted(lines, values, unit):
    text = "\n".join(lines * 6) + "\n"
    assert list(live(text).columns.values())[-1] == pytest.approx(values * 6)
    column = from_log(text).datasets[0].columns[-1]
    assert (column.values, column.unit) == (pytest.approx(values * 6), unit)


def test_a_range_is_converted_to_the_channels_unit_whichever_comes_first():
    text = "350 mV\n" * 30 + "1.2 V\n" * 30
    assert live(text, wanted={"1": "V"}).columns["1"] == pytest.approx([0.35] * 30 + [1.2] * 30)
    assert live("1 lb\n1 lb\n", units=("V", "g")).columns["1"] == pytest.approx([453.59237] * 2)


def test_a_unit_that_is_not_the_channels_is_told():
    batch = live("Reading: 2 lbs\n" * 2, wanted={"Reading": "N"})
    assert list(batch.columns["Reading"]) == [2, 2]
    assert "printed in lbs, but its channel takes the numbers as N" in batch.messages[0]


def test_another_quantity_does_not_go_into_the_column():
    assert rows("W: 5 g\nW: 5 g\nW: 2 V\n") == [{"W": 5}, {"W": 5}, {"W (V)": 2}]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("time (ms),load [N]\n1,2\n1,2\n", ["time", "load"]),
        ("Sensor 1,Sensor 2\n1,2\n1,2\n", ["Sensor 1", "Sensor 2"]),
        ("Tank 1 level 2: 1, error rate: 2\n" * 2, ["Tank 1 level 2", "error rate"]),
        ("Load,Error\n1,2\n1,2\n", ["Load", "Error"]),
        ("a0 a1\n1 2\n1 2\n", ["a0", "a1"]),
        ("Scale ready\n1,2\n1,2\n", ["1", "2"]),
        ("t,load,unit\n1,2,kg\n1,2,kg\n", ["t", "load"]),
        ("Sensor 1: 1, DHT-22: 2\n" * 2, ["Sensor 1", "DHT-22"]),
        ("Load (N): 1 PM2.5: 2\n" * 2, ["Load (N)", "PM2.5"]),
        ("max load: 1 min load: 2\n" * 2, ["max load", "min load"]),
        ("V: 1 mA: 2\n" * 2, ["V", "mA"]),
    ],
)
def test_the_names_of_columns(text, names):
    assert rows(text) == [dict(zip(names, [1, 2], strict=True))] * 2


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Load: 1 kg Speed: 2 rpm\n" * 3, "kg Speed"),
        ("a: 1 ON b: 2\n" * 3, "ON b"),
        ("load\n2\n2\n2\n", "load"),
        ("Ready\n2\n2\n2\n", "Ready"),
        ("HX711 reading:\n2\n" * 3, "1"),
        ("t,load\n1,2\n1,2\n1,2\n", "2"),
        ("Load 1 RPM 2\n" * 3, "2"),
        ("N + 2 g\nN + 2 g\nN + 2 g\n", "1"),
        ("1 N\n2 rpm\n" * 3, "rpm"),
    ],
)
def test_a_bench_file_may_know_a_column_by_another_name(text, name):
    assert np.nansum(live(text, wanted={name: ""}).columns[name]) == 6


def test_too_few_names_are_reported():
    with pytest.raises(InputError, match=r"3 values, as in '1,2,3', but its columns have 2 names"):
        live("1,2,3\n" * 30, columns=("a", "b"))


@pytest.mark.parametrize("line", ["-12,5 g", "Gewicht: -12,5", "-   12,5 kg"])
def test_a_comma_that_may_be_a_decimal_mark_is_asked_about(line):
    text = f"{line}\n" * 30
    with pytest.raises(InputError, match="decimal_mark=comma"):
        live(text)
    with pytest.raises(InputError, match="decimal_mark=comma"):
        from_log(text)
    assert list(*live(text, decimal_mark="comma").columns.values()) == [-12.5] * 30
    assert list(from_log(text, decimal_mark="comma").datasets[0].columns[0].values) == [-12.5] * 30


def test_decimal_commas_between_semicolons_need_no_option():
    assert rows("12,5;30\n" * 30) == [{"1": 12.5, "2": 30}] * 30


def test_bare_values_that_take_turns():
    text = "Ready\n" + "1.5\n30\n" * 10 + "1.5\nerr\n" + "Motor on\n" + "1.5\n30\n" * 10
    columns = live(text, lines_per_reading=2, columns=("load", "speed")).columns
    assert (np.nansum(columns["load"]), np.nansum(columns["speed"])) == (21 * 1.5, 20 * 30)
    load, speed = from_log(text, lines_per_reading=2).datasets[0].columns
    assert (list(load.values), np.nansum(speed.values)) == ([1.5] * 21, 600)


@pytest.mark.parametrize(
    "lines",
    [
        "12 kg G\n1 kg T\n11 kg N\n",
        "12.0kg GROSS\n1.0kg TARE\n11.0kg NET\n",
        "ST,GS,+  12.0kg\nST,TR,+   1.0kg\nUS,NT,+  11.0kg\n",
    ],
)
def test_gross_tare_and_net_in_turn_are_kept_apart(lines):
    assert rows(lines * 30) == [{"gross": 12}, {"tare": 1}, {"net": 11}] * 30
    logged = {column.name: list(column.values) for column in from_log(lines * 30).datasets[0].columns}
    assert logged == {"gross": [12] * 30, "tare": [1] * 30, "net": [11] * 30}


def test_a_scale_that_is_tared_keeps_its_column():
    assert rows("12 kg G\n" * 5 + "12 kg T\n" + "0 kg N\n" * 5) == [{"1": 12}] * 5 + [{"1": 0}] * 5


def test_nul_at_the_end_of_every_line_is_no_damage():
    assert rows("1.5,34\0\n" * 30)[-29:] == [{"1": 1.5, "2": 34}] * 29
    assert rows("1.5,34\n" * 30 + "1.5,3\0\n")[-1] == {"1": 1.5}


def test_a_line_that_never_ends_is_dropped_whole():
    assert rows("1" * 5000 + "\n2\n4\n", cuts=range(0, 5000, 100)) == [{"1": 2}, {"1": 4}]


def test_a_degree_sign_from_a_small_instrument():
    assert rows(b"T: 21.5\xb0C\n" * 2) == [{"T": 21.5}] * 2


@pytest.mark.parametrize(
    "stamp",
    [
        "9:59:{} -> ",
        " 9:59:{}.5 -> ",
        "10:0:{}.000 -> ",
        "[10:00:{}.000] ",
        "[2024-03-01 10:00:{}] ",
        "10:00:{}.000 > ",
    ],
)
def test_a_terminals_time_stamps_are_the_time_base(stamp):
    text = "".join(f"{stamp.format(50 + n)}Force: {n} N\n" for n in range(6))
    (dataset,) = from_log(text).datasets
    assert list(dataset.time) == list(dataset.columns[1].values) == list(range(6))


def test_a_log_without_readings_is_quoted():
    with pytest.raises(InputError, match="such as 'HX711 not found"):
        from_log("10:00:00.000 -> HX711 not found.\n" * 5)


def test_a_serial_monitor_log(samples):
    lines = (samples / "made/serial_monitor.txt").read_text(encoding="utf-8").splitlines()
    batch = live("".join(line.partition(" -> ")[2] + "\n" for line in lines))
    assert (batch.rows, len(batch.messages)) == (20, 2)
    assert batch.columns["load"].mean() == pytest.approx(2.390795)
