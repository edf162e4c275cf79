"""Delimited text and workbooks, as people save them."""

import datetime
import gzip
import io
import zipfile

import openpyxl
import pytest

from flumebench.analysis.core.errors import InputError
from flumebench.analysis.importers import limits
from flumebench.analysis.importers.files import looks_importable, read_pasted, split_options
from flumebench.analysis.importers.table.grid import Row
from flumebench.analysis.importers.table.headings import split_heading
from flumebench.analysis.importers.table.typed import read_text_table
from support.datasets import codes, only, plain, table

CLEAN = "Time (s),Force (N)\n0,-1.25\n0.5,2.5\n1,1203.125\n"
VALUES = {"Time (s)": [0, 0.5, 1], "Force (N)": [-1.25, 2.5, 1203.125]}
ROWS = CLEAN.partition("\n")[2]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")

ORDINARY = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "    "),
    "bars": CLEAN.replace(",", " | "),
    "decimal commas": EUROPEAN,
    "decimal commas and spaces": EUROPEAN.replace(";", " "),
    "quoted decimal commas": '"Time (s)","Force (N)"\n0,"-1,25"\n"0,5","2,5"\n1,"1203,125"\n',
    "thousands commas": CLEAN.replace("1203.125", '"1,203.125"'),
    "thousands points": EUROPEAN.replace("1203", "1.203"),
    "thousands spaces": EUROPEAN.replace("1203", "1\u202f203"),
    "typographic minus": CLEAN.replace("-", "−"),
    "title": f"Fin test, 12 March\n\n{CLEAN}",
    "settings": f"Operator,Sam\nRate,2\nGain,10\nRange,50\n{CLEAN}",
    "many settings": "".join(f"Setting {n}: 2024{n}\n" for n in range(9)) + CLEAN,
    "comments": f"# made by a script, version 2\n# {CLEAN}",
    "units row": f"Time,Force\ns,N\n{ROWS}",
    "units row in brackets": f"Title,\nTime,Force\n[s],[N]\n{ROWS}",
    "units in cells": "Time,Force\n0 s,-1.25 N\n0.5 s,2.5 N\n1 s,1.203125 kN\n",
    "line end in a heading": f'"Time\n(s)","Force\n(N)"\n{ROWS}',
    "empty rows": CLEAN.replace("\n", "\n,\n \n"),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "empty first column": "," + CLEAN.replace("\n", "\n,"),
    "separator line": f"sep=;\n{EUROPEAN}",
    "zeros after a power cut": CLEAN + "\0" * 500,
    "gzip": gzip.compress(CLEAN.encode()),
}


@pytest.mark.parametrize("name", ORDINARY)
def test_an_ordinary_file_reads_like_a_clean_one(read, name):
    contents = read(ORDINARY[name])
    assert table(only(contents)) == VALUES
    assert plain(only(contents).time) == [0, 0.5, 1]
    assert not contents.warnings


@pytest.mark.parametrize(
    ("heading", "parts"),
    [
        ("Force [N]", ("Force", "N")),
        ("a(m/(s^2))", ("a", "m/(s^2)")),
        ("Speed / m/s", ("Speed", "m/s")),
        ("Kraft in N", ("Kraft", "N")),
        ("Force (N) left", ("Force left", "N")),
        ("time_ms", ("time_ms", "ms")),
        ("flow_m_s", ("flow_m_s", "m/s")),
        ("CH1V", ("CH1", "V")),
        ("Probe A", ("Probe A", "")),
        ("Force min", ("Force min", "")),
        ("Turns", ("Turns", "")),
    ],
)
def test_units_in_headings(heading, parts):
    assert split_heading(heading) == parts


def test_a_code_page_is_assumed_aloud_and_can_be_set(read):
    data = CLEAN.replace("Force", "Сила").encode("cp1251")
    assert any("encoding" in each for each in read(data).assumptions)
    assert only(read(data, encoding="cp1251")).columns[1].name == "Сила"


def test_names_of_several_words_between_spaces(read):
    assert table(only(read("Time [s]  Load cell [N]\n0  1.5\n1  2.5\n")))["Load cell (N)"] == [1.5, 2.5]


def test_numbered_rows_and_notes_with_no_heading(read):
    assert table(only(read("Trial,Mass (g)\n#1,100,\n#2,200,slipped\n")))["Mass (g)"] == [100, 200]


def test_no_header(read):
    contents = read("0.0,5\n0.1,6\nready\n0.2,7\n0.3,8\n0.4,9\n")
    assert table(only(contents))["Column 2 ()"] == [5, 6, 7, 8, 9]
    assert codes(contents) == ["skipped-lines", "assumed-time"]


def test_one_column_with_decimal_commas(read):
    assert table(only(read("Force (N)\n1,5\n2,25\n3\n"))) == {"Force (N)": [1.5, 2.25, 3]}


@pytest.mark.parametrize("cell", ["about 2", "#DIV/0!", "inf", "2 m", "1.2.3"])
@pytest.mark.parametrize(("line", "old"), [(2, "-1.25"), (3, "2.5"), (4, "1203.125")])
def test_a_bad_cell_is_missing_and_its_line_is_named(read, cell, line, old):
    contents = read(CLEAN.replace(old, cell))
    expected = [None if each == float(old) else each for each in VALUES["Force (N)"]]
    assert table(only(contents))["Force (N)"] == expected
    assert f"line {line} " in contents.warnings[0].message


@pytest.mark.parametrize("cell", ["", "NaN", "n/a", "-"])
def test_a_missing_cell_is_no_cause_for_alarm(read, cell):
    contents = read(CLEAN.replace("2.5", cell))
    assert table(only(contents))["Force (N)"] == [-1.25, None, 1203.125]
    assert not contents.warnings


@pytest.mark.parametrize("line", ["Total,1204.375", "Mean,401", "Time (s),Force (N)", "End of export"])
def test_text_among_the_rows_is_skipped_aloud(read, line):
    contents = read(f"{CLEAN}{line}\n")
    assert table(only(contents)) == VALUES
    assert "line 5" in contents.warnings[0].message


@pytest.mark.parametrize("line", ["1.5,32,4", "1."])
def test_joined_and_cut_lines_give_no_numbers(read, line):
    contents = read(CLEAN + line)
    assert table(only(contents))["Force (N)"] == [*VALUES["Force (N)"], None]
    assert "ragged-rows" in codes(contents)


def test_columns_of_text_keep_their_place(read):
    dataset = only(read('Trial,Mass (g),Note\n"a, b",100,12" fin\nc,200,\n'))
    assert table(dataset) == {"Trial ()": [None, None], "Mass (g)": [100, 200], "Note ()": [None, None]}


def test_tables_one_under_another(read):
    first, second = read(f"{CLEAN}\nSecond test\nTime (s),Angle (deg)\n0,10\n2,20\n").datasets
    assert table(first) == VALUES
    assert table(second) == {"Time (s)": [0, 2], "Angle (deg)": [10, 20]}


def test_a_record_that_starts_again_is_two(read):
    contents = read(CLEAN + CLEAN)
    assert [table(each) for each in contents.datasets] == [VALUES, VALUES]
    assert "time-restarts" in codes(contents)


@pytest.mark.parametrize(
    ("heading", "stamps", "seconds"),
    [
        ("TIME (MS)", "0|500|1000", [0, 0.5, 1]),
        ("millis", "0|500|1000", [0, 0.5, 1]),
        ("Zeit [min]", "0|1|2", [0, 60, 120]),
        ("timestamp", "1710237600000|1710237600500|1710237601000", [0, 0.5, 1]),
        ("Date", "45363|45363.25|45363.5", [0, 21600, 43200]),
        ("When", "23:59:59.5|00:00:00.0|00:00:00.5", [0, 0.5, 1]),
        ("When", "12:59:59 PM|1:00:00 PM|1:00:01 PM", [0, 1, 2]),
        ("When", "59:59.5|60:00.0|60:00.5", [0, 0.5, 1]),
        ("When", "2024-02-28 23:59:59.5|2024-02-29 00:00:00|2024-02-29 00:00:00.5", [0, 0.5, 1]),
        ("When", "2024-03-31T01:59:59+01:00|2024-03-31T03:00:00+02:00|2024-03-31T01:00:01Z", [0, 1, 2]),
        ("When", "12/03/2024 23:59|13/03/2024 00:00|13/03/2024 00:01", [0, 60, 120]),
        ("When", "01.03.2024|02.03.2024|03.03.2024", [0, 86400, 172800]),
        ("When", "28-Feb-2024|29-Feb-2024|1-Mar-2024", [0, 86400, 172800]),
        ("Date,Time", "3/12/24,23:59:59|3/13/24,00:00:00|3/13/24,00:00:01", [0, 1, 2]),
        ("When", "10:00:00|10:00:00|10:00:01|10:00:01", [0, 0.5, 1, 1.5]),
        ("t (s)", "0|1|2|900|4|5|6|7|8", [0, 1, 2, None, 4, 5, 6, 7, 8]),
    ],
)
def test_time(read, heading, stamps, seconds):
    rows = "".join(f"{each},1.5\n" for each in stamps.split("|"))
    assert plain(only(read(f"{heading},Force (N)\n{rows}")).time) == pytest.approx(seconds, abs=1e-6)


def test_newest_first(read):
    dataset = only(read("Date,x\n2024-01-03,3\n2024-01-02,2\n2024-01-01,1\n"))
    assert (plain(dataset.time), table(dataset)["x ()"]) == ([0, 86400, 172800], [1, 2, 3])


def test_whole_numbers_of_no_unit_are_not_taken_for_seconds(read):
    text = "time,x\n0,1\n100,2\n200,3\n"
    assert only(read(text)).time is None
    assert "time_unit" in str(read(text).warnings[0])
    assert plain(only(read(text, time_unit="ms")).time) == [0, 0.1, 0.2]


def test_the_rate_and_the_time_column_can_be_set(read):
    assert plain(only(read(CLEAN, rate=10)).time) == [0, 0.1, 0.2]
    assert plain(only(read("a,b\n5,0\n4,20\n", time_column="b", time_unit="ms")).time) == [0, 0.02]


def test_ambiguous_dates_name_the_option(read):
    text = "Date,x\n01/02/2024,1\n01/03/2024,2\n"
    with pytest.raises(InputError, match=r"01/03/2024.*date_order"):
        read(text)
    assert only(read(text, date_order="month-first")).time[1] == 86400
    assert only(read(text, date_order="day-first")).time[1] == 29 * 86400


def test_an_ambiguous_mark_names_the_option(read):
    text = "n\tx\n1\t1,234\n2\t2,345\n"
    with pytest.raises(InputError, match=r"1,234.*decimal_mark"):
        read(text)
    assert table(only(read(text, decimal_mark="comma")))["x ()"] == [1.234, 2.345]
    assert table(only(read(text, decimal_mark="point")))["x ()"] == [1234, 2345]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("Time (s),Force (N)\n", "no rows of numbers"),
        ("Time (s),Force (N)\n0,0,1,5\n0,5,2,5\n", "both the separator and the decimal mark"),
        (bytes(range(256)) * 4, "neither text nor a known format"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), "damaged Excel 97 workbook"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"TDSm cut short" * 5, "TDMS|no rows"),
        ('<!DOCTYPE d [<!ENTITY a "b">]><Document><DataSet>&a;</DataSet></Document>', "XML"),
        (",".join(["1.5"] * 2001), "2,000 columns"),
    ],
    ids=lambda each: each if len(each) < 40 and isinstance(each, str) else "",
)
def test_refusals_name_the_file_and_the_cause(read, content, cause):
    with pytest.raises(InputError, match=rf"saved\.dat: .*({cause})"):
        read(content)


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("bytes", CLEAN * 10),
        ("bytes when unpacked", gzip.compress(CLEAN.encode() * 10)),
        ("bytes when unpacked", zipped({"a.csv": CLEAN * 10})),
        ("cells", CLEAN * 20),
        ("data sets", (CLEAN + "1.5,1\n2,1\n") * 102),
    ],
    ids=["size", "gzip", "zip", "cells", "data sets"],
)
def test_limits(read, monkeypatch, limit, content):
    monkeypatch.setitem(limits.LIMITS, limit, 100)
    with pytest.raises(InputError, match=f"more than 100 {limit}"):
        read(content)


def test_a_phyphox_zip(read):
    dataset = only(read(zipped({"Raw Data.csv": CLEAN, "meta/time.csv": "event,time\nSTART,0.0\n"})))
    assert (dataset.name, table(dataset)) == ("Raw Data", VALUES)


def test_a_workbook(read):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the test"])
    sheet = book.create_sheet("Samples")
    for row in (["Fin test"], [], [None, "When", "Force (N)"]):
        sheet.append(row)
    for second, force in enumerate([1.125, "2,5", 3]):
        sheet.append([None, datetime.datetime(2024, 3, 12, 10, 0, second), force])
    book.save(buffer := io.BytesIO())
    dataset = only(read(buffer.getvalue()))
    assert (dataset.name, plain(dataset.time)) == ("Samples", [0, 1, 2])
    assert table(dataset)["Force (N)"] == [1.125, 2.5, 3]


def test_pasted_text():
    assert table(only(read_pasted(EUROPEAN.replace(";", "\t")))) == VALUES
    assert read_text_table("flow;fin\n\n0,64 m/s;a,b\n") == [
        Row(1, ["flow", "fin"]),
        Row(3, ["0.64 m/s", "a,b"]),
    ]
    assert read_text_table("flow (m/s),arm\n0.5 m/s,3 in\n")[1].cells == ["0.5 m/s", "3 in"]
    assert read_text_table("flow (m/s)\n0.5\n") == [Row(1, ["flow (m/s)"]), Row(2, ["0.5"])]
    assert read_text_table("") == []


def test_options_come_out_of_the_settings():
    options, rest = split_options({"rate": "2 kHz", "decimal_mark": "Comma", "time": "3"})
    assert (options.rate, options.decimal_mark, rest) == (2000, "comma", {"time": "3"})
    with pytest.raises(InputError, match="rate"):
        split_options({"rate": "0"})


def test_what_is_worth_trying_in_a_folder(tmp_path):
    files = {"a.CSV": CLEAN, "b.txt": CLEAN, "notes.txt": "The pump was loud.", "~$a.xlsx": "", "c.png": "1"}
    for name, text in files.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    assert [name for name in files if looks_importable(tmp_path / name)] == ["a.CSV", "b.txt"]
