"""Whole records as labs make them: real ones, and ones written down from theory."""

import numpy as np
import pytest
from pytest import approx

from flumebench.analysis.core.reduction import Reduced
from flumebench.app.rigs.wave_probes import RIG
from support.seas import standing
from support.wave_records import figures, group_speeds, probe_run

TIME = np.arange(3000) / 50
ROW = (0.0, 0.16, 0.45)
NTNU = {"WP_1": 3.0, "WP_2": 4.95, "WP_3": 5.2, "WP_4": 5.5, "WP_6": 8.5}


def reduce(surfaces, time=TIME, noise=1e-4, **settings):
    surfaces = np.atleast_2d(surfaces)
    surfaces = surfaces + np.random.default_rng(1).normal(0, noise, surfaces.shape)
    return RIG.reduction(probe_run(time, surfaces, **{"depth": 1.0, "probe_positions": ROW} | settings))


def row(positions=ROW, time=TIME, **wave):
    return np.array([standing(time, position, **wave) for position in positions])


def flux(amplitude, frequency=0.9, depth=1.0):
    return 1000 * 9.80665 * amplitude**2 / 2 * float(group_speeds(frequency, depth))


def found(result, name):
    return result.metrics[name].value


def finding(result, code):
    return next(finding for finding in result.warnings if finding.code == code)


@pytest.mark.parametrize(
    ("record", "columns", "options", "good", "ranges"),
    [
        (
            "1071_1",
            "234",
            [],
            True,
            {"incident_flux": (0.58, 0.64), "wave_height": (0.0226, 0.0246), "peak_period": (1.10, 1.125)},
        ),
        ("1121_1", "234", [], True, {"incident_flux": (0.355, 0.40), "reflection": (0, 0.05)}),
        (
            "1121_1",
            "234",
            ["--window", "29:36.33"],
            True,
            {"incident_flux": (0.355, 0.4), "reflection": (0, 0.05)},
        ),
        ("2072", "1234", ["--window", "34:45"], False, {"wave_amplitude": (0.0195, 0.0235)}),
        (
            "2072",
            "2346",
            ["--window", "34:45", "--set", "device_position=7"],
            True,
            {"reflection": (0.78, 0.95), "transmission": (0.24, 0.33)},
        ),
    ],
)
def test_records_of_a_real_flume(cli, samples, record, columns, options, good, ranges):
    """The ranges are about least-squares fits of one sine to the steady part."""
    maps = [part for role, n in enumerate(columns, 1) for part in ("--map", f"probe{role}=WP_{n}")]
    positions = ",".join(str(NTNU[f"WP_{n}"]) for n in columns)
    path = samples.parent / "cases" / "real" / f"ntnu_{record}.csv.gz"
    sets = ["--set", "depth=1", "--set", f"probe_positions={positions}"]
    (run,) = cli("analyze", path, "--rig", "wave-probes", *maps, *sets, *options, "--json").json["runs"]
    assert (run["verdict"] == "good") == good
    for name, (low, high) in ranges.items():
        assert low <= run["metrics"][name]["value"] <= high


def test_real_waves_before_a_bar(cli, samples):
    path = samples.parent / "cases" / "real" / "dingemans.csv"
    options = ["--rig", "wave-probes", "--set", "depth=0.8", "--map", "probe1=x1[m]", "--json"]
    (run,) = cli("analyze", path, *options).json["runs"]
    assert run["verdict"] == "good"
    assert run["metrics"]["wave_height"]["value"] == approx(0.042, abs=0.0015)
    assert run["metrics"]["wave_period"]["value"] == approx(2.855, abs=0.025)


def test_runs_judged_good_are_right_and_clean_runs_are_judged_good():
    assert min(figures(range(60))) >= 0.95


def test_a_train_is_measured_without_its_calm_and_ramps():
    result = reduce(standing(TIME, 0) * np.interp(TIME, [10, 16, 42, 46], [0, 1, 1, 0]))
    assert result.window == approx((16, 42), abs=1)
    assert (found(result, "energy_flux"), result.verdict) == (approx(flux(0.03), rel=0.005), "good")


@pytest.mark.parametrize("waves", [3.3, 5, 10])
def test_a_few_waves_with_no_reflection_show_none(waves):
    time = TIME[waves / 0.9 > TIME]
    result = reduce(row(time=time), time)
    assert found(result, "reflection") < 0.005
    assert found(result, "incident_flux") == approx(flux(0.03), rel=0.01)
    assert found(result, "hm0") == approx(0.03 * 8**0.5, rel=0.01)
    assert result.verdict == "good"


def test_slosh_and_harmonics_are_reported_apart():
    wave = row(amplitude=0.01)
    result = reduce(wave + 0.4 * (2 * wave**2 / 0.01 - 0.01) + 0.002 * np.sin(0.6 * TIME))
    assert found(result, "incident_flux") == approx(flux(0.01), rel=0.005)
    assert found(result, "slosh_amplitude") == approx(0.002, rel=0.05)
    assert found(result, "harmonic_ratio") == approx(0.4, rel=0.01)
    assert found(result, "hm0") == approx(0.01 * (8 * 1.16) ** 0.5, rel=0.005)
    assert result.verdict == "good"


@pytest.mark.parametrize(("rate", "hum", "noise"), [(500, 0.002, 1e-5), (100, 0, 5e-4), (6, 0, 1e-5)])
def test_crossings_ignore_hum_noise_and_sparse_samples(rate, hum, noise):
    time = np.arange(30 * rate) / rate
    result = reduce(standing(time, 0, amplitude=0.01) + hum * np.sin(2 * np.pi * 50 * time), time, noise)
    assert found(result, "wave_height") == approx(0.02, rel=0.01)
    assert found(result, "wave_period") == approx(1 / 0.9, rel=0.002)
    assert result.verdict == "good"


@pytest.mark.parametrize("probe", [0, 1, 2])
@pytest.mark.parametrize(("gain", "words"), [(0.8, "20% low"), (1.25, "25% high"), (-1, "upside down")])
def test_the_probe_that_disagrees_is_named(probe, gain, words):
    surfaces = row(reflection=0.05)
    surfaces[probe] *= gain
    disagrees = finding(reduce(surfaces), "probe-disagrees")
    assert f"probe {probe + 1} reads {words}" in disagrees.message
    assert disagrees.verdict != "good"


def test_a_fourth_probe_lets_the_bad_one_be_left_out():
    positions = (*ROW, 0.7)
    result = reduce(row(positions, reflection=0.1) * [[1], [1], [0.75], [1]], probe_positions=positions)
    assert finding(result, "probe-disagrees").role == "probe3"
    assert (found(result, "incident_flux"), result.verdict) == (approx(flux(0.03), rel=0.005), "good")


def test_a_far_probe_is_left_out_of_the_fit_and_keeps_its_row():
    result = reduce(row((-4.2, *ROW), reflection=0.1), probe_positions=(-4, *ROW))
    assert found(result, "reflection") == approx(0.1, abs=0.002)
    assert "Probe 1" in finding(result, "probes-apart").message
    table = result.tables[0].to_dataframe()
    assert list(table.wave_height) == approx(np.ptp(row((-4.2, *ROW), reflection=0.1), axis=1), rel=0.005)


@pytest.mark.parametrize("behind", [(3.0,), (3.0, 3.4)])
def test_a_device_reflects_and_transmits_without_fault(behind):
    beach = 0.15 * (len(behind) - 1)
    surfaces = [*row(reflection=0.6), *row(behind, amplitude=0.012, reflection=beach)]
    result = reduce(surfaces, probe_positions=ROW + behind, device_position=2)
    assert (found(result, "reflection"), found(result, "transmission")) == approx((0.6, 0.4), abs=0.003)
    assert result.verdict == "good"


def test_impossible_or_spoilt_waves_are_never_good():
    wave = standing(TIME, 0)
    assert finding(reduce(wave / 0.06, depth=0.2), "breaking").verdict == "repeat"
    assert finding(reduce(np.maximum(wave, -0.02), noise=2e-4), "clipped").verdict == "repeat"
    assert finding(reduce(np.where(TIME % 1.7 < 0.04, -0.23, wave)), "spikes").verdict == "repeat"
    assert finding(reduce(wave * np.where(TIME < 35, 1, 0.5)), "unsteady-waves").verdict == "doubtful"
    assert finding(reduce(wave, frequency=1.2, wedge_amplitude=0.04), "wrong-frequency").verdict == "doubtful"


@pytest.mark.parametrize("surfaces", [0 * TIME, standing(TIME, 0), row(), row()[::-1]])
@pytest.mark.parametrize("depth", [None, 1.0])
def test_every_metric_has_a_value_or_a_reason(surfaces, depth):
    run = probe_run(TIME, np.atleast_2d(surfaces), probe_positions=ROW).with_settings({"depth": depth})
    result = RIG.reduction(run)
    assert sorted([*result.metrics, *result.left_out]) == sorted(field.name for field in result.fields)


def test_several_trains_are_several_points():
    surfaces = sum(
        row(frequency=frequency, reflection=reflection)
        * np.interp(TIME - start, [0, 3, 20, 23], [0, 1, 1, 0])
        for start, frequency, reflection in ((0, 0.8, 0.15), (32, 1.2, 0.05))
    )
    run = probe_run(TIME, surfaces + np.sin(99 * TIME**2) / 1e4, depth=1, probe_positions=ROW)
    result = RIG.reduction(run)
    (curve,) = RIG.reduction.summary([Reduced(run, result)]).plots[0].series
    assert (curve.x, curve.y) == (approx([0.8, 1.2], rel=0.001), approx([0.15, 0.05], abs=0.002))
    assert result.verdict == "good"


@pytest.mark.parametrize("rows", ["points", "auto"])
def test_a_table_of_wave_heights_gives_the_gain_curve(tmp_path, rows):
    from flumebench.app import api

    path = tmp_path / "tank.csv"
    path.write_text("Frequency (Hz),Wedge amplitude (mm),Wave height (mm)\n0.8,40,40\n1.2,25,40\n", "utf-8")
    runs = api.analyze(path, rig="wave-probes", settings={"depth": 1, "rows": rows})
    (curve,) = runs.summary.plots[0].series
    assert (curve.x, curve.y) == (approx([0.8, 1.2]), approx([0.5, 0.8]))
    assert found(runs[0].result, "energy_flux") == approx(flux(0.02, 0.8), rel=1e-4)
    assert [run.verdict for run in runs] == ["good", "good"]
