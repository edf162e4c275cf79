"""Exports, opened by the libraries that users would open them with."""

from dataclasses import replace

import numpy as np
import openpyxl
import pandas
import pytest
from scipy.io import loadmat

from flumebench.analysis.core.dataset import Column, Contents, Dataset
from flumebench.analysis.core.errors import InputError
from flumebench.analysis.exports import samples as exporting
from flumebench.analysis.exports.samples import export
from flumebench.analysis.importers.files import read_file
from flumebench.analysis.storage.edits import Edit, write_edits
from support.datasets import only, plain, table

FAST = Dataset("board", [Column("force", "N", np.array([1.5, 2.5, 0.1 + 0.2]))], np.array([0, 0.5, 1]))
SLOW = Dataset("=meter", [Column("=1+1", "°C", np.array([7.0, 8.0]))], np.array([0, 0.75]))
RUN = Contents("Flumebench run", [FAST, SLOW], status="complete", simulated=True)


@pytest.mark.parametrize(("suffix", "load"), [(".csv", pandas.read_csv), (".parquet", pandas.read_parquet)])
def test_streams_keep_their_own_samples(tmp_path, suffix, load):
    export(RUN, path := tmp_path / f"out{suffix}")
    frame = load(path)
    assert list(frame.columns[:2]) == ["time (s)", "force (N)"]
    assert [plain(frame.iloc[:, n]) for n in range(3)] == [
        [0, 0.5, 0.75, 1],
        [1.5, 2.5, None, 0.3],
        [7, None, 8, None],
    ]
    assert frame["simulated"].tolist() == [True] * 4


@pytest.mark.parametrize("simulated", [True, False])
@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_an_export_reads_back(tmp_path, suffix, simulated):
    export(replace(RUN, datasets=[FAST], simulated=simulated), path := tmp_path / f"out{suffix}")
    contents = read_file(path)
    assert (contents.simulated, contents.warnings) == (simulated, [])
    assert table(only(contents)) == {"time (s)": [0, 0.5, 1], "force (N)": [1.5, 2.5, 0.3]}


def test_a_files_data_sets_stay_apart(tmp_path):
    export(
        Contents("text", [FAST, replace(FAST, name="again")], simulated=True), path := tmp_path / "out.csv"
    )
    contents = read_file(path)
    assert ([each.name for each in contents.datasets], contents.simulated) == (["board", "again"], True)


def test_names_are_never_formulas(tmp_path):
    export(RUN, tmp_path / "out.xlsx")
    export(RUN, tmp_path / "out.csv")
    cell = openpyxl.load_workbook(tmp_path / "out.xlsx")["=meter"]["B1"]
    assert (cell.value, cell.data_type) == ("=1+1 (°C)", "s")
    assert pandas.read_csv(tmp_path / "out.csv").columns[2] == "'=1+1 (°C)"


def test_rows_past_excels_limit_go_on_in_another_sheet(tmp_path, monkeypatch):
    monkeypatch.setattr(exporting, "EXCEL_ROWS", 3)
    export(replace(RUN, datasets=[FAST]), tmp_path / "out.xlsx")
    sheets = pandas.read_excel(tmp_path / "out.xlsx", sheet_name=None)
    assert {name: each["time (s)"].tolist() for name, each in sheets.items()} == {
        "board": [0, 0.5],
        "board_2": [1],
    }


def test_matlab(tmp_path):
    export(RUN, tmp_path / "out.mat")
    found = loadmat(tmp_path / "out.mat", simplify_cells=True)
    assert (plain(found["board"]["force"]), found["board"]["units"]["force"]) == ([1.5, 2.5, 0.3], "N")
    assert (plain(found["meter"]["time"]), found["simulated"]) == ([0, 0.75], True)


@pytest.mark.parametrize("suffix", exporting.FORMATS)
def test_cancelling_leaves_the_old_file(tmp_path, suffix):
    def cancel(done):
        raise KeyboardInterrupt

    (path := tmp_path / f"out{suffix}").write_bytes(b"old")
    with pytest.raises(KeyboardInterrupt):
        export(RUN, path, cancel)
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"old"]


def test_a_runs_own_files_are_safe(tmp_path):
    (tmp_path / "run.json").touch()
    with pytest.raises(InputError, match="another folder"):
        export(RUN, tmp_path / "board.parquet")


def test_the_commands(cli, tmp_path):
    (source := tmp_path / "in.csv").write_text("[bold]Force (N)\n1\n3\n", encoding="utf-8")
    assert cli("export", source, "--set", "rate=4", "--to", tmp_path / "out.csv").status == 0
    (dataset,) = cli("inspect", tmp_path / "out.csv", "--json").json["datasets"]
    assert (dataset["rows"], dataset["rate"]) == (2, 4)
    assert dataset["columns"][1] == {
        "name": "[bold]Force",
        "unit": "N",
        "count": 2,
        "mean": 2,
        "min": 1,
        "max": 3,
    }
    assert "[bold]Force" in cli("inspect", source).out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["export", "in.csv", "--to", "in.csv"], "being exported"),
        (["export", "in.csv", "--to", "out.doc"], ".parquet"),
        (["inspect", "in.csv", "--set", "arm=1"], "decimal_mark"),
        (["inspect", "absent.csv"], "no such file"),
        (["inspect", "."], "not a run folder"),
    ],
)
def test_bad_input_exits_2(cli, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.csv").write_text("x\n1\n", encoding="utf-8")
    outcome = cli(*arguments)
    assert (outcome.status, cause in outcome.err) == (2, True)


def test_an_export_carries_extra_channels_and_formulas(cli, tmp_path):
    folder = tmp_path / "run"
    assert (
        cli("record", "--rig", "logger", "--simulate", "--fast", "--duration", 2, "--out", folder).status == 0
    )
    write_edits(folder, [Edit(kind="formula", name="power", value="drag * flow")])
    assert cli("export", folder, "--to", tmp_path / "out.csv").status == 0
    frame = pandas.read_csv(tmp_path / "out.csv").dropna()
    assert len(frame) > 10
    assert list(frame["power (W)"]) == pytest.approx(list(frame["drag (N)"] * frame["flow (m/s)"]))


def test_an_overload_is_not_exported_as_a_number(tmp_path):
    column = Column("force", "N", np.array([1.0, np.inf]))
    export(Contents("Run", [Dataset("board", [column], np.arange(2.0))]), tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text(encoding="utf-8").split()[-1] == "1,"
