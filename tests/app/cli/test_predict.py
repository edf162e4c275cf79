import csv

import pytest
from openpyxl import load_workbook

from flumebench.analysis.models.catalog import MODELS
from support.paths import FIXTURES

PRESETS = [(model.name, preset) for model in MODELS.values() for preset in model.preset_names]
SEA = ["--set", "hm0=2", "--set", "peak_period=8"]


def rows_of(path):
    return list(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))


@pytest.mark.parametrize(("name", "preset"), PRESETS)
def test_every_preset_gives_strict_json_and_a_workbook(cli, tmp_path, name, preset):
    document = cli("predict", name, "--preset", preset, "--json", "--to", tmp_path / "all.xlsx").json
    leading = MODELS[name].metrics[0]
    assert document["metrics"][leading.name]["unit"] == leading.unit
    assert all(set(each) == {"code", "message"} for each in document["warnings"])
    first = list(load_workbook(tmp_path / "all.xlsx")["results"].values)[1]
    assert first[:3] == ("predicted", leading.name, pytest.approx(document["metrics"][leading.name]["value"]))


def test_the_fixed_names(cli):
    given = (
        "reduced_frequency=0.5",
        "plunge=0.1",
        "pitch=6 deg",
        "phase=90 deg",
        "pivot=0.25",
        "thickness=0.02",
    )
    foil = cli("predict", "foil", *(f"--set={each}" for each in given), "--json").json["metrics"]
    assert foil["power_coefficient"]["value"] == pytest.approx(0.005638, rel=0.03)
    assert foil["efficiency"]["value"] == pytest.approx(0.005638 / 0.2542, rel=0.03)
    site = cli("predict", "site", *SEA, "--set", "density=1025", "--json").json["metrics"]
    assert [
        site[name]["value"] for name in ("rotor_pitch", "rotor_radius", "rotor_length", "energy_flux")
    ] == (pytest.approx([72.38, 0.5, 108.58, 13449], rel=1e-3))
    assert site["cost"] is None


def test_listing_models_and_inputs(cli):
    assert [each["name"] for each in cli("predict", "--json").json["models"]] == list(MODELS)
    assert "crank-foil" in cli("predict").out
    described = cli("predict", "buoy", "--inputs").out
    assert "wave_amplitude" in described and "It assumes" in described
    inputs = cli("predict", "site", "--inputs", *SEA, "--json").json["inputs"]
    assert inputs[0] == {"name": "hm0", "label": "Height Hm0", "value": 2, "unit": "m"}


def test_a_sweep_is_printed_and_saved(cli, tmp_path):
    sweep = ["predict", "scaling", "--set", "power=1", "--sweep", "scale=1:4:4"]
    assert "128" in cli(*sweep).out
    document = cli(*sweep, "--json", "--to", tmp_path / "sweep.csv").json
    assert document["metrics"]["at_scale"]["value"] == 4
    assert [float(row[1]) for row in rows_of(tmp_path / "sweep.csv")[1:]] == pytest.approx(
        [1, 2**3.5, 3**3.5, 128]
    )


def test_a_map_covers_the_grid_and_leaves_out_what_is_impossible(cli):
    document = cli(
        "predict", "crank-foil", "--sweep", "ground=428:628 mm:2", "--sweep", "flow_speed=1:2:2", "--json"
    ).json
    rows = document["tables"]["sweep"]["rows"]
    assert [row[:2] for row in rows] == [[0.428, 1], [0.428, 2], [0.628, 1], [0.628, 2]]
    assert rows[1][2] == pytest.approx(8 * rows[0][2])
    assert rows[2][2] is None
    assert any(
        "2 such points in 4" in each["message"] and "cannot turn" in each["message"]
        for each in document["warnings"]
    )


def test_drawings_and_tables_are_saved(cli, tmp_path):
    assert cli("predict", "crank-foil", "--part", "cam", "--to", tmp_path / "cam.csv").status == 0
    assert rows_of(tmp_path / "cam.csv")[91] == ["90", "55", "85", "0"]
    assert cli("predict", "ribbon-fin", "--to", tmp_path / "fin.svg").status == 0
    assert "<polygon" in (tmp_path / "fin.svg").read_text(encoding="utf-8")
    assert cli("predict", "rotor", "--part", "beam", "--to", tmp_path / "beam.csv").status == 0
    assert len(rows_of(tmp_path / "beam.csv")) == 34


def test_a_plan_is_centred_on_the_peak(cli, tmp_path):
    best = cli("predict", "buoy", "--plan", tmp_path / "plan.csv", "--json").json["metrics"]["best_load"][
        "value"
    ]
    header, *rows = rows_of(tmp_path / "plan.csv")
    assert header == ["frequency (Hz)", "amplitude (m)", "load (ohm)", "duration (s)", "repeats"]
    assert [float(each) for each in rows[3][:3]] == pytest.approx([1.405, 0.00878, best], rel=0.005)
    assert float(rows[0][2]) < best / 2 < 2 * best < float(rows[-1][2])


def test_a_fins_plan_brackets_half_its_stall_torque(cli, tmp_path):
    cli("predict", "ribbon-fin", "--set", "flow_speed=0.969", "--plan", tmp_path / "plan.csv")
    header, *rows = rows_of(tmp_path / "plan.csv")
    assert header == ["flow_speed (m/s)", "brake_torque (N*m)", "duration (s)", "repeats"]
    assert [float(each) for each in rows[3]] == pytest.approx([0.969, 14 / 2, 30, 3], rel=0.1)


def test_the_file_that_was_read_is_not_overwritten(cli, tmp_path):
    path, text = tmp_path / "sea.csv", "Frequency (Hz),Density (m^2/Hz)\n0.1,1\n0.2,2\n"
    path.write_text(text, encoding="utf-8")
    assert cli("predict", "site", "--set", f"sea_file={path}", "--to", path).status == 2
    assert path.read_text(encoding="utf-8") == text


def test_a_labs_own_preset_opens(cli, request):
    preset = FIXTURES / "model-preset-1.toml"
    assert (
        cli("predict", "site", "--preset", preset, "--json").json["metrics"]["rotor_radius"]["value"] == 0.5
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["foyl"], "Did you mean 'foil'"),
        (["--set", "a=1"], "Name a model"),
        (["site"], "--set hm0="),
        (["foil", "--set", "pitch=73"], "at most 90"),
        (["buoy", "--set", "magnet_mass=-1"], "magnet_mass"),
        (["buoy", "--set", "sea_file=nowhere.txt"], "nowhere.txt"),
        (["buoy", "--sweep", "load=5"], "START:STOP"),
        (["buoy", "--sweep", "load=5:5"], "different ends"),
        (["buoy", "--sweep", "load=5:9:1"], "points"),
        (["buoy", "--sweep", "load=5:9", "--sweep", "load=1:2"], "two different inputs"),
        (["buoy", "--sweep", "sea_file=1:2"], "input to sweep"),
        (["buoy", "--to", "out.svg"], ".csv or .xlsx or .json"),
        (["buoy", "--to", "no/such/out.csv"], "Cannot write"),
        (["buoy", "--part", "cam", "--to", "out.csv"], "Unknown part"),
        (["buoy", "--run", "."], "--run"),
        (["scaling", "--run", "."], "not a recorded run"),
        (["site", *SEA, "--plan", "plan.csv"], "no peak"),
    ],
)
def test_bad_input_gets_one_message(cli, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    outcome = cli("predict", *arguments)
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert message in outcome.err
    assert not list(tmp_path.iterdir())


def test_a_recorded_run_is_scaled_with_its_uncertainty(cli, run):
    measured = cli("analyze", run, "--json").json["runs"][0]["metrics"]["power"]
    document = cli("predict", "scaling", "--run", run, "--set", "scale=4", "--json").json
    full = document["metrics"]["power"]
    assert (full["value"], full["u95"]) == pytest.approx((128 * measured["value"], 128 * measured["u95"]))
    assert "simulated" in {each["code"] for each in document["warnings"]}
    assert ["Efficiency", 1] in [row[::2] for row in document["tables"]["run"]["rows"]]
