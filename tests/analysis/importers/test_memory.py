"""Long tables are read in blocks, and no small file may fill the memory."""

import gzip
import io
import tracemalloc

import numpy as np
import openpyxl
import pandas
import pytest
import xlwt
from scipy.io import savemat

from flumebench.analysis.core.errors import InputError
from flumebench.analysis.importers import files
from flumebench.analysis.importers.file_format import Source
from flumebench.analysis.importers.formats import delimited
from flumebench.analysis.importers.table import blocks
from support import workbooks
from support.datasets import plain, table

ROWS = [f"{n / 10:.1f},{np.sin(n):.3f},{n % 7}" for n in range(900)]
HEADER = "Time (s),Force (N),Speed (rpm)"
START = pandas.Timestamp("2024-03-13 23:55")


def with_rows(changes, header=HEADER, rows=ROWS):
    return "\n".join([header, *(changes.get(number, row) for number, row in enumerate(rows)), ""])


def stamped(form):
    return [
        f"{START + pandas.Timedelta(seconds=n):{form}},{row[row.index(',') + 1 :]}"
        for n, row in enumerate(ROWS)
    ]


IN_BLOCKS = {
    "plain": with_rows({}),
    "faults": with_rows(
        {400: "40,oops,1", 401: "", 500: "# pump on", 600: HEADER, 700: "70,1,2,3", 800: "80,,n/a"}
    ),
    "marks": with_rows({400: "40,-9999,1", 500: "50,inf,1", 899: "Total,1,2"}, f"Tank 2\n\n{HEADER}"),
    "european": with_rows({}).replace(",", ";").replace(".", ",").replace("\n", "\r\n"),
    "spaces": with_rows({}, "t_s,F_N,n").replace(",", "  "),
    "quoted": with_rows({}, f"{HEADER},Note", [f'{row},"a, b"' for row in ROWS]),
    "iso": with_rows({500: "never,1,2"}, rows=stamped("%Y-%m-%dT%H:%M:%S")),
    "dates": with_rows({}, rows=stamped("%d/%m/%Y %H:%M:%S")),
    "midnight": with_rows({}, rows=stamped("%H:%M:%S")),
    "stated rate": with_rows({500: "pump on"}, "Sample rate: 50 Hz\nA,B,C"),
    "restart": with_rows({}, rows=ROWS * 2),
    "late column": with_rows({700: "70,1,2,5"}, f"{HEADER},", [f"{row}," for row in ROWS]),
}
AT_ONCE = {
    "second table": with_rows({500: "\nTime (s),Height (m),Angle (deg)"}),
    "units": with_rows({}, "Time (s),U,Unit", [f"{n},{n % 5},{'mV' if n % 3 else 'V'}" for n in range(900)]),
}


@pytest.mark.parametrize("name", [*IN_BLOCKS, *AT_ONCE])
def test_blocks_give_what_the_whole_text_does(read, monkeypatch, name):
    def found():
        contents = read((IN_BLOCKS | AT_ONCE)[name])
        datasets = [(dataset.name, table(dataset), plain(dataset.time)) for dataset in contents.datasets]
        return datasets, contents.warnings, contents.assumptions

    whole = found()
    monkeypatch.setattr(delimited, "LONG", 0)
    monkeypatch.setattr(blocks, "BLOCK", 3500)
    if name in IN_BLOCKS:
        monkeypatch.setattr(Source, "text", lambda *_: pytest.fail("The whole text was read."))
    assert found() == whole


def far_cell_xlsx():
    book = openpyxl.Workbook()
    for row in range(1, 160):
        book.active.cell(row, 1999, 1.0)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def far_cell_xls():
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet")
    sheet.write(0, 0, 1.0)
    sheet.write(65_535, 255, 1.0)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def unwritten_hdf5():
    with pytest.importorskip("h5py").File(buffer := io.BytesIO(), "w") as file:
        file.create_dataset("force", (10**10,), "f8", chunks=(1000,))
    return buffer.getvalue()


def packed_mat():
    savemat(buffer := io.BytesIO(), {"force": np.zeros(2_000_000)}, do_compression=True)
    return buffer.getvalue()


def clocks_of_their_own():
    variables = {}
    for clock in range(40):
        time = np.arange(600.0 + clock) + clock / 100
        variables |= {f"t{clock}": time, f"force{clock}": time}
    savemat(buffer := io.BytesIO(), variables)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "make",
    [
        lambda: gzip.compress(b"1,2\n" * 3_000_000),
        lambda: gzip.compress(b"1,2\n" * 500_000),
        lambda: ",".join(f"c{n}" for n in range(1900)) + "\n" + "1," * 1899 + "1\n" + "1\n" * 5000,
        far_cell_xlsx,
        far_cell_xls,
        lambda: workbooks.ods([[1.0] * 20], repeats=1_000_000),
        unwritten_hdf5,
        packed_mat,
        lambda: pandas.DataFrame({"force": np.zeros(2_000_000)}).to_parquet(),
        lambda: "".join(f'{{"t": {n}, "k{n}": 1}}\n' for n in range(1900)),
        clocks_of_their_own,
    ],
)
def test_a_small_file_is_refused_before_it_takes_much_memory(read, monkeypatch, make):
    monkeypatch.setattr(files, "allowance_for", lambda size: 10_000_000)
    content = make()
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="out of all proportion"):
            read(content)
        assert tracemalloc.get_traced_memory()[1] < 40_000_000
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    "failing", ["importers.formats.registry.read_source", "core.reduction.Reduction.__call__"]
)
def test_running_out_of_memory_gets_a_plain_message(cli, tmp_path, monkeypatch, failing):
    def exhausted(*_):
        raise MemoryError

    monkeypatch.setattr(f"flumebench.analysis.{failing}", exhausted)
    (tmp_path / "a.csv").write_text(with_rows({}), encoding="utf-8")
    outcome = cli("analyze", tmp_path / "a.csv", "--rig", "logger")
    assert outcome.status and "not enough memory" in outcome.err and "Error" not in outcome.err
