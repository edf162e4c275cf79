"""What people, meters and loggers put in their tables."""

import numpy as np
import pytest

from flumebench.analysis.core.errors import InputError
from flumebench.analysis.storage.documents import read_toml
from flumebench.analysis.storage.text import decode
from support import workbooks
from support.datasets import codes, only, plain, table


def columns(header, *values):
    return "\n".join([header, *(",".join(map(str, row)) for row in zip(*values, strict=True))])


@pytest.mark.parametrize("save", [workbooks.xlsx, workbooks.xls, workbooks.ods])
def test_a_value_in_merged_cells_fills_their_rows(read, save):
    rows = [["Lifts"], ["Mass", "Wavelength"], ["g", "ft"], [100, 4.125], [200, None], [300, None], [400, 5]]
    dataset = only(read(save([*rows, [500, None]], merged=[(3, 5, 1)])))
    assert table(dataset) == {
        "Mass (g)": [100, 200, 300, 400, 500],
        "Wavelength (ft)": [4.125, 4.125, 4.125, 5, None],
    }


@pytest.mark.parametrize(
    "mark", ["-9999", "-7999", "-9999.0", "-99999", "9.9E37", "-9.9E+37", "9.91e37", "-999"]
)
def test_a_loggers_marks_are_missing_and_counted(read, mark):
    contents = read(columns("Force (N)", [1.5, mark, mark, *[2.5] * 10]), rate=1)
    assert table(only(contents))["Force (N)"] == [1.5, None, None, *[2.5] * 10]
    assert "missing: 2, the first in row 2" in contents.warnings[0].message


def test_counts_that_pass_through_a_marks_value_are_readings(read):
    counts = np.arange(-10_099, -9_000, 50)
    contents = read(columns("Time (ms),Load (counts)", np.arange(len(counts)) + 9990, counts))
    assert (table(only(contents))["Load (counts)"], codes(contents)) == (list(counts), [])
    counts[-3] = -9999
    assert table(only(read(columns("Load (counts)", counts))))["Load (counts)"].count(None) == 1


@pytest.mark.parametrize(
    ("heading", "first", "step", "seconds"),
    [
        ("timestamp", 25_000, 100, None),  # millis()
        ("timestamp", 45_000, 1, None),
        ("timestamp", 45_000.5, 0.01, 0.01),  # seconds since midnight
        ("Date", 45_000.5, 0.01, None),
        ("timestamp", 1_200_000_000, 10_000, None),  # micros(), after twenty minutes
        ("timestamp", 1_200_000_000, 600, 600),
        ("time", 0.5, 20.25, None),
        ("timestamp", 45_000.5, 0.1 / 86_400, 0.1),
        ("Time", 45_000.5, 600 / 86_400, 600),
        ("time", 739_316.5, 1 / 86_400, 1),  # MATLAB's datenum
    ],
)
def test_numbers_are_dates_only_where_their_steps_bear_that_out(read, heading, first, step, seconds):
    contents = read(columns(f"{heading},x", first + step * np.arange(20), range(20)))
    if seconds:
        assert np.diff(only(contents).time) == pytest.approx(seconds, rel=1e-3)
    else:
        assert only(contents).time is None
        assert "--set time_unit=ms" in str(contents.warnings[0])


def test_a_stopwatchs_hundredths_are_not_seconds(read):
    with pytest.raises(InputError, match="'2:72' is no time"):
        read(columns("Mass (g),Time (s)", [1, 2, 3], ["2:72", "5:00", "7:15"]))


def test_clock_times_need_not_be_padded(read):
    stamps = ["9:59:59.500", "10:0:0.000", "10:0:00.500"]
    assert plain(only(read(columns("Clock,x", stamps, [1, 2, 3]))).time) == [0, 0.5, 1]


@pytest.mark.parametrize(
    "text",
    [
        '"time_s" "probe_mm"\n"1" 0 0.5\n"2" 0.5 1.5\n"4" 1 2.5\n',
        '"time_s";"probe_mm"\n"a";0;0,5\n"b";0,5;1,5\n"c";1;2,5\n',
        "time_s\tprobe_mm\n1\t0\t0.5\n2\t0.5\t1.5\n3\t1\t2.5\n",
    ],
)
def test_r_puts_no_heading_over_its_row_names(read, text):
    assert table(only(read(text))) == {"time_s (s)": [0, 0.5, 1], "probe_mm (mm)": [0.5, 1.5, 2.5]}


def test_a_last_column_without_a_heading_is_not_taken_for_rs_layout(read):
    assert table(only(read("t (s),x\n1,0.5,7\n2,0.2,7\n3,0.4,7\n")))["t (s)"] == [1, 2, 3]


def test_a_column_of_units_follows_a_meters_range(read):
    contents = read(
        columns("t (s),Reading,Unit", range(5), [1.5, 900, 1.25, 47, 2], ["V", "mV DC", "VDC", "ohm", "V"])
    )
    assert table(only(contents))["Reading (V)"] == [1.5, 0.9, 1.25, None, 2]
    assert "line 5" in contents.warnings[0].message


def test_units_may_stand_before_their_numbers_and_leave_marks_alone(read):
    text = columns("t (s),Range,Reading", range(5), ["mV", "µV", "V", "V", "V"], [1, 900, 2, -9999, "9.9E37"])
    assert table(only(read(text)))["Reading (V)"] == [0.001, 0.0009, 2, None, None]


def test_minutes_under_a_heading_of_seconds_are_doubted(read):
    contents = read(columns("Mass (g),Time (s)", [1, 2, 3], ["2:45", "5:00", "7:15"]))
    assert [finding.message[:6] for finding in contents.warnings if finding.verdict == "doubtful"] == [
        "'2:45'"
    ]


def test_r_without_quotes_or_times(read):
    assert table(only(read("mass rise\n1 100 1.5\n2 200 2.5\n3 300 NA\n")))["mass ()"] == [100, 200, 300]


def test_a_column_of_letters_is_not_one_of_units(read):
    assert "Count ()" in table(only(read(columns("Count,Group", [1, 2, 3], "AAV"))))


@pytest.mark.parametrize(
    ("words", "encoding"),
    [
        ("Тарировка без нагрузки", "cp1251"),
        ("Сила (Н), Температура (°C)", "cp1251"),
        ("Δοκιμή χωρίς φορτίο", "cp1253"),
        ("時間,荷重,回転数", "cp932"),
        ("时间,扭矩,转速", "gbk"),
        ("부하 없음", "cp949"),
        ("Größe, Höhe (µm), 20 °C, m²", "cp1252"),
        ("à vide, été, ação, ÅÄÖ-mätning", "cp1252"),
        ("Тарировка", "utf-16"),
        ("Тарировка", "utf-32"),
    ],
)
def test_text_in_a_legacy_code_page_is_not_garbled(words, encoding):
    text = f"flow,note\n0.5,{words}\n"
    assert decode(text.encode(encoding)).text == text


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1251"])
def test_toml_as_editors_and_web_pages_leave_it(tmp_path, encoding):
    text = '```toml\r\ntitle\xa0=\xa0"Большой плавник"\r\n```\r\n'
    (tmp_path / "a.toml").write_bytes(text.encode(encoding))
    assert read_toml(tmp_path / "a.toml", dict) == {"title": "Большой плавник"}


@pytest.mark.parametrize(
    ("value", "hint"), [("0,295", "decimal point"), ("3 in", "in quotes"), ("“a”", "straight")]
)
def test_a_slip_in_toml_is_explained(tmp_path, value, hint):
    (tmp_path / "a.toml").write_text(f"# A preset\narm = {value}\n", encoding="utf-8")
    with pytest.raises(InputError, match=f"line 2.*{hint}"):
        read_toml(tmp_path / "a.toml", dict)
