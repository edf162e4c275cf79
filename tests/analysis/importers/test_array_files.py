"""MATLAB, HDF5, NetCDF, Parquet and JSON, each written by its own library."""

import gzip
import io
import json
import struct

import numpy as np
import pandas
import pytest
from scipy.io import netcdf_file, savemat

from flumebench.analysis.core.errors import InputError
from flumebench.analysis.importers.files import read_file
from flumebench.app.cli.main import main
from support.datasets import codes, only, plain, table

TIME, FORCE = [0, 0.5, 1], [1.5, 2, -3]


def mat(variables, **options):
    savemat(buffer := io.BytesIO(), variables, **options)
    return buffer.getvalue()


def hdf5(arrays, attributes=(), **options):
    h5py = pytest.importorskip("h5py")
    with h5py.File(buffer := io.BytesIO(), "w", **options) as file:
        for path, values in arrays.items():
            file[path] = values
        for path, stated in dict(attributes).items():
            file[path].attrs.update(stated)
    return buffer.getvalue()


@pytest.mark.parametrize("options", [{}, {"do_compression": True}, {"format": "4"}, {"oned_as": "column"}])
def test_matlab_vectors_are_columns(read, options):
    dataset = only(read(mat({"force_N": FORCE, "t": TIME, "gain": 2.0, "note": "fin"}, **options)))
    assert (table(dataset), plain(dataset.time)) == ({"t ()": TIME, "force_N (N)": FORCE}, TIME)


def test_matlab_structs_are_data_sets_with_their_units(read):
    run = {"time": TIME, "force": FORCE, "units": {"time": "ms", "force": "lbf"}}
    contents = read(mat({"slow": run, "fast": run, "simulated": True}))
    assert [dataset.name for dataset in contents.datasets] == ["slow", "fast"]
    assert table(contents.datasets[1]) == {"time (ms)": TIME, "force (lbf)": FORCE}
    assert (plain(contents.datasets[0].time), contents.simulated) == ([0, 0.0005, 0.001], True)


@pytest.mark.parametrize("turned", [np.array, np.transpose])
def test_a_matrix_gives_a_column_for_each_channel_at_the_stated_rate(read, turned):
    dataset = only(read(mat({"eta": turned([FORCE, TIME]), "Fs": 4})))
    assert (table(dataset), plain(dataset.time)) == ({"eta 1 ()": FORCE, "eta 2 ()": TIME}, [0, 0.25, 0.5])


def test_a_matrix_takes_its_names_from_a_list_or_its_time_from_its_first_column(read):
    data = np.column_stack([np.arange(4) / 2, [1, 2, 3, 5]])
    named = only(read(mat({"data": data, "names": np.array(["t (ms)", "Force (N)"], object)})))
    assert (table(named)["Force (N)"], named.time[1]) == ([1, 2, 3, 5], 0.0005)
    assert plain(only(read(mat({"data": data}))).time) == [0, 0.5, 1, 1.5]


def test_a_parquet_table_of_one_row(read):
    assert table(only(read(pandas.DataFrame({"Mass (g)": [100]}).to_parquet()))) == {"Mass (g)": [100]}


def test_vectors_of_two_lengths_keep_their_own_times(read):
    dataset = only(read(mat({"t1": TIME, "force": FORCE, "t2": [0.25, 0.5], "speed": [7, 8]})))
    assert plain(dataset.time) == [0, 0.25, 0.5, 1]
    assert (table(dataset)["force ()"], table(dataset)["speed ()"]) == (
        [1.5, None, 2, -3],
        [None, 7, 8, None],
    )


def test_matlab_7_3(read):
    letters = np.array([[ord("m")], [ord("m")]], np.uint16)
    arrays = {"run/t": [TIME], "run/eta": [FORCE], "run/units/eta": letters, "#refs#/a": FORCE}
    data = hdf5(arrays, {"run/units/eta": {"MATLAB_class": np.bytes_("char")}}, userblock_size=512)
    contents = read(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + data[128:])
    assert (contents.format, table(only(contents))) == ("MATLAB 7.3", {"t ()": TIME, "eta (mm)": FORCE})


@pytest.mark.parametrize(
    ("arrays", "attributes"),
    [
        ({"time": TIME, "force": FORCE}, {"force": {"units": "N"}}),
        ({"time": TIME, "sensors/force": FORCE}, {"sensors/force": {"Unit": np.bytes_("N")}}),
        ({"force/time": TIME, "force/data": FORCE}, {"force": {"unit": "N"}}),
        ({"force": FORCE}, {"force": {"units": "N"}, "/": {"sample_rate": 2}}),
        ({"force": FORCE, "image": np.zeros((3, 3, 3))}, {"force": {"units": "N", "dt": 0.5}}),
        ({"log": np.array(list(zip(TIME, FORCE, strict=True)), [("t", "f8"), ("force (N)", "f4")])}, {}),
        ({"when": [f"2024-03-05T10:00:0{t:.1f}" for t in TIME], "force [N]": FORCE}, {}),
    ],
)
def test_hdf5_layouts(read, arrays, attributes):
    dataset = only(read(hdf5(arrays, attributes)))
    assert (table(dataset)["force (N)"], plain(dataset.time)) == (FORCE, TIME)


def test_runs_that_share_a_time_axis_stay_apart(read):
    contents = read(hdf5({"time": TIME, "a/force": FORCE, "b/force": TIME}))
    found = {d.name: (table(d).get("force ()"), plain(d.time)) for d in contents.datasets}
    assert found == {"a": (FORCE, TIME), "b": (TIME, TIME)}


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_netcdf_3_with_the_cf_conventions(read, tmp_path, pack):
    with netcdf_file(tmp_path / "a.nc", "w") as file:
        file.createDimension("time", None)
        time, speed = (
            file.createVariable(name, kind, ("time",)) for name, kind in (("time", "d"), ("u", "h"))
        )
        time[:], speed[:] = [10, 10.5, 11], [100, -32767, 300]
        time.units, speed.units = "minutes since 2024-03-05 10:00:00", "m s-1"
        speed.scale_factor, speed.add_offset, speed._FillValue = np.float64(0.01), 1.0, -32767
    dataset = only(read(pack((tmp_path / "a.nc").read_bytes())))
    assert (table(dataset)["u (m s-1)"], plain(dataset.time)) == ([2, None, 4], [0, 30, 60])


def test_a_real_velocimeter(samples):
    pytest.importorskip("h5py")
    dataset = read_file(samples.parent / "cases/real/vectrino.nc").datasets[0]
    (speed,) = [column for column in dataset.columns if column.name == "VelocityX"]
    assert (speed.unit, len(speed.values), speed.values.mean()) == ("m/s", 900, pytest.approx(0.460284, 1e-5))
    assert np.median(np.diff(dataset.time)) == pytest.approx(1 / 30, rel=0.01)


def test_parquet(read, tmp_path):
    when = pandas.Timestamp("2024-03-05 10:00", tz="UTC") + pandas.to_timedelta(TIME, "s")
    frame = pandas.DataFrame({"Force (N)": [1.5, None, -3], "note": ["a", None, "c"]}, when.rename("when"))
    frame.to_parquet(tmp_path / "a.parquet")
    contents = read((tmp_path / "a.parquet").read_bytes())
    assert (table(only(contents))["Force (N)"], plain(only(contents).time)) == ([1.5, None, -3], TIME)
    assert "'note'" in contents.assumptions[-1]


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """One recording serves all, since none of these tests changes it."""
    folder = tmp_path_factory.mktemp("recorded") / "run"
    bench = "--rig", "prony-brake", "--preset", "tandem-foil", "--simulate", "--fast"
    assert main(["record", *bench, "--duration", "10", "--out", str(folder)]) == 0
    return folder


@pytest.mark.parametrize("suffix", [".mat", ".parquet"])
def test_an_export_opens_again_and_is_still_marked_as_simulated(cli, run, tmp_path, suffix):
    assert cli("export", run, "--to", tmp_path / f"out{suffix}").status == 0
    before, after = (cli("inspect", path, "--json").json for path in (run, tmp_path / f"out{suffix}"))
    columns = [
        {
            (c["name"], c["unit"], c["count"])
            for d in found["datasets"]
            for c in d["columns"]
            if c["name"] != "time"
        }
        for found in (before, after)
    ]
    assert (columns[1], after["simulated"]) == (columns[0], True)


def test_part_of_a_run_is_not_read_alone(run):
    with pytest.raises(InputError, match="run's folder"):
        read_file(next(run.glob("*.parquet")))


RECORDS = [{"t_s": t, "load": {"force_N": force}, "ok": True} for t, force in zip(TIME, FORCE, strict=True)]


@pytest.mark.parametrize(
    "text",
    [
        "".join(f"{json.dumps(record)}\n" for record in RECORDS),
        json.dumps(RECORDS),
        json.dumps({"rig": "fin", "samples": RECORDS}, indent=1),
        json.dumps({"t_s": TIME, "load.force_N": FORCE}),
    ],
)
def test_json(read, text):
    dataset = only(read(text))
    assert (table(dataset)["load.force_N (N)"], plain(dataset.time)) == (FORCE, TIME)


def test_json_lines_with_dates_gaps_and_a_cut_end(read):
    lines = [
        '{"time": "2024-03-05T10:00:00Z", "mass": {"value": 1500, "unit": "g"}}',
        '{"time": "2024-03-05T10:00:01Z", "mass": {"value": 1.5, "unit": "kg"}}',
        '{"time": "2024-03-05T10:00:02Z"}',
        '{"time": "2024-03-05T1',
    ]
    contents = read("\n".join(lines))
    assert (table(only(contents))["mass (g)"], codes(contents)) == ([1500, 1500, None], ["skipped-lines"])


NAMED = {"time (s)": TIME, "force (N)": FORCE}


@pytest.mark.parametrize(
    "variables",
    [
        {"data": np.c_[TIME, FORCE], "names": ["time", "force"], "units": ["s", "N"]},
        {"raw": np.array([list(NAMED), *zip(TIME, FORCE, strict=True)], dtype=object)},
        {
            "Channel_1_Data": TIME,
            "Channel_1_Header": {"SignalName": "time", "Unit": "s"},
            "Channel_2_Data": FORCE,
            "Channel_2_Header": {"SignalName": "force", "Unit": "N"},
        },
    ],
    ids=["lists", "cells", "catman"],
)
def test_matlab_headings_that_are_kept_apart_from_the_numbers(read, variables):
    assert table(only(read(mat(variables)))) == NAMED


def test_matlab_4_with_the_high_byte_first(read):
    content = struct.pack(">5i", 1000, 3, 1, 0, 6) + b"force\0" + struct.pack(">3d", *FORCE)
    assert table(only(read(content))) == {"force ()": FORCE}


def test_matlab_7_3_cells_are_followed(read):
    h5py = pytest.importorskip("h5py")
    with h5py.File(buffer := io.BytesIO(), "w", userblock_size=512) as file:
        file["#refs#/a/t"], file["#refs#/a/force"] = [TIME], [FORCE]
        runs = file.create_dataset("runs", (2, 1), h5py.ref_dtype)
        runs.attrs["MATLAB_class"] = "cell"
        runs[0, 0], runs[1, 0] = file["#refs#/a"].ref, runs.ref  # the second holds itself
    dataset = only(read(b"MATLAB 7.3" + buffer.getvalue()[10:]))
    assert (dataset.name, table(dataset)) == ("runs 1", {"t ()": TIME, "force ()": FORCE})


def test_each_column_of_an_hdf5_matrix_has_its_own_name_and_unit(read):
    stated = {"columns": ["time", "force"], "units": ["s", "N"]}
    assert table(only(read(hdf5({"d": np.c_[TIME, FORCE]}, {"d": stated})))) == NAMED


def test_a_frame_in_the_hdf5_layout_of_pandas(read):
    arrays = {
        "df/axis0": [b"force"],
        "df/axis1": (np.array(TIME) * 1e9).astype(np.int64) + 1_700_000_000 * 10**9,
        "df/block0_items": [b"force"],
        "df/block0_values": np.c_[FORCE],
    }
    dataset = only(read(hdf5(arrays, {"df": {"pandas_type": "frame"}, "df/axis1": {"kind": "datetime64"}})))
    assert (table(dataset)["force ()"], plain(dataset.time)) == (FORCE, TIME)


@pytest.mark.parametrize("orient", ["columns", "index", "values"])
def test_json_as_pandas_writes_it(read, orient):
    frame = pandas.DataFrame({"t": np.arange(5) / 2, "force": [*FORCE, 4, 5]})
    dataset = only(read(frame.to_json(orient=orient)))
    assert list(table(dataset).values()) == frame.T.to_numpy().tolist()
