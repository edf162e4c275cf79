"""Any file is read or refused cleanly; and however a table is saved, its numbers come back."""

import csv
import gzip
import io

import numpy as np
import openpyxl
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from nptdms import ChannelObject, TdmsWriter

from flumebench.analysis.core.errors import InputError
from support.datasets import only
from support.layouts import CMBL, LAYOUTS

seeded = settings(
    derandomize=True, database=None, deadline=None, max_examples=200, suppress_health_check=list(HealthCheck)
)

READINGS = st.floats(-1e9, 1e9).filter(lambda number: "999" not in str(int(number)))  # no logger's marks
PIECES = st.sampled_from(
    [
        *("0", "1", "-2.5", "3,5", "1e999", "1,234", "nan", "10:00:01", "2024-02-30", "1/2/24", "٣"),
        *("Time", "(s)", "t:", "Force", "Run #1", "->", "é", "Z2", "MM", "X_Value", "Record Length"),
        *'"",,;\t \n\n\n\r\0',
    ]
)


def binary_files():
    book, workbook, tdms = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    book.active.append([1, 2.5])
    book.save(workbook)
    with TdmsWriter(tdms) as writer:
        writer.write_segment([ChannelObject("g", "c", np.arange(4.0), {"wf_increment": 0.1})])
    return [workbook.getvalue(), tdms.getvalue(), gzip.compress(CMBL.encode(), mtime=0)]


@st.composite
def damaged(draw, originals, pieces):
    data = draw(st.sampled_from(originals))
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(data)))
        data = data[:start] + draw(pieces) + data[start + draw(st.sampled_from([0, 1, 1, 5, 30, 10_000])) :]
    return data


def reads_or_refuses(read, content, **options):
    try:
        contents = read(content, **options)
    except InputError as error:
        assert "saved.dat" in str(error)
        assert "\n" not in str(error)
        return
    for dataset in contents.datasets:
        (rows,) = {len(each.values) for each in dataset.columns}
        assert not any(np.isinf(each.values).any() for each in dataset.columns)
        if dataset.time is not None:
            assert len(dataset.time) == rows
            assert (np.diff(dataset.time[~np.isnan(dataset.time)]) > 0).all()


@seeded
@given(st.binary(max_size=200) | st.lists(PIECES, max_size=60).map("".join))
def test_anything(read, content):
    reads_or_refuses(read, content)


@settings(seeded, max_examples=500)
@given(damaged([text for text, _ in LAYOUTS.values()], PIECES), st.sampled_from([None, None, 10]))
def test_damaged_text(read, content, rate):
    reads_or_refuses(read, content, rate=rate)


@seeded
@given(damaged(binary_files(), st.binary(max_size=2)))
def test_damaged_binary_files(read, content):
    reads_or_refuses(read, content)


@seeded
@given(
    rows=st.lists(st.lists(st.none() | READINGS, min_size=2, max_size=2), min_size=2, max_size=8),
    separator=st.sampled_from(",;\t"),
    mark=st.sampled_from(".,"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    above=st.sampled_from([[], [["Test 4"], []], [["Rate", "4"], ["By", "Sam"]]]),
    units_row=st.booleans(),
)
def test_saved_numbers_come_back(read, rows, separator, mark, quoting, encoding, above, units_row):
    rows = [[index / 4, *row] for index, row in enumerate(rows)]
    header = (
        [["Time", "Force", "Angle"], ["s", "N", "°"]]
        if units_row
        else [["Time (s)", "Force (N)", "Angle (°)"]]
    )
    cells = [["" if each is None else repr(each).replace(".", mark) for each in row] for row in rows]
    csv.writer(text := io.StringIO(), delimiter=separator, quoting=quoting).writerows(above + header + cells)
    dataset = only(read(text.getvalue().encode(encoding)))
    assert [(each.name, each.unit) for each in dataset.columns] == [
        ("Time", "s"),
        ("Force", "N"),
        ("Angle", "°"),
    ]
    np.testing.assert_array_equal([each.values for each in dataset.columns], np.array(rows, float).T)
