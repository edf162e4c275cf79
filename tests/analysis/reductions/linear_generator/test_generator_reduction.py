"""Signals with known answers, and the published batches of MIT's class of 2004."""

import csv
import math

import numpy as np
import pytest

from flumebench.analysis.core.run import Run, Signal
from flumebench.app.rigs.linear_generator import RIG

TIME = np.arange(0, 40, 1 / 32)
SINE = 0.4 * np.sin(math.tau * 1.25 * TIME + 0.1)
MEAN_POWER = 0.4**2 / 2 / 50


def reduced(settings=None, time=TIME, **signals):
    signals = {role: Signal(time, values) for role, values in signals.items()}
    return RIG.reduction(Run("run", RIG.settings("", {"load": 50, **(settings or {})}), signals))


def faults(result):
    return {each.code for each in result.warnings if each.verdict != "good"}


def message(result, code):
    return next(each.message for each in result.warnings if each.code == code)


def test_the_published_voltages_give_the_published_powers_to_the_printed_digit(cli):
    path = RIG.examples[0].path
    document = cli(
        "analyze", path, "--rig", RIG.name, "--preset", "river-buoy", "--set", "energy_flux=0.1155", "--json"
    ).json
    with path.open(encoding="utf-8") as file:
        for run, row in zip(document["runs"], csv.DictReader(file), strict=True):
            assert f"{1000 * run['metrics']['peak_power']['value']:.4f}" == row["Published peak power (mW)"]
            assert f"{1000 * run['metrics']['power']['value']:.4f}" == row["Published mean power (mW)"]
    summary = {name: each["value"] for name, each in document["summary"].items() if each}
    assert [round(1000 * summary[name], 4) for name in ("best_power", "peak_power")] == [0.0355, 3.8136]
    assert (round(summary["peak_efficiency"], 5), round(summary["peak_ratio"], 3)) == (0.00068, 0.073)


@pytest.mark.parametrize("header", ["time (s),voltage (V)", "Time (s),Coil (V)"])
def test_a_plain_file_is_taken_as_it_stands(cli, tmp_path, header):
    path = tmp_path / "coil.csv"
    np.savetxt(path, np.c_[TIME, SINE + 0.1], delimiter=",", header=header, comments="")
    (run,) = cli("analyze", path, "--rig", RIG.name, "--set", "load=50", "--json").json["runs"]
    assert run["metrics"]["power"]["value"] == pytest.approx(MEAN_POWER + 0.1**2 / 50)
    assert run["metrics"]["peak_power"]["value"] == pytest.approx(0.5**2 / 50, rel=0.01)
    assert run["metrics"]["efficiency"] is None
    assert any("'energy_flux'" in each["message"] for each in run["warnings"])


def test_conditioning_is_undone_with_its_uncertainty():
    settings = {
        "signal_gain": "4 +- 0.08",
        "signal_offset": 2,
        "inverted": True,
        "energy_flux": 0.1,
        "width": 0.4,
    }
    result = reduced(settings, voltage=2.01 - 4 * SINE)
    power = result.metrics["power"]
    assert power.value == pytest.approx(MEAN_POWER, rel=1e-4)
    assert power.systematic_only.u95 / power.value == pytest.approx(0.04)
    assert result.metrics["capture_width"].value == pytest.approx(0.016, rel=1e-4)
    assert result.metrics["efficiency"].value == pytest.approx(0.04, rel=1e-4)
    assert not faults(result)


def test_an_offset_that_nobody_declared_is_pointed_out():
    assert "'signal_offset'" in message(reduced(voltage=2 + SINE), "off-centre")


def test_a_loggers_batches_lose_their_start_up_and_give_their_true_rate():
    time = np.concatenate([15 * batch + np.arange(3000) / 290 for batch in range(3)])
    values = 0.4 * np.sin(math.tau * 1.16 * time) * np.repeat([1, 2, 3], 3000)
    values[np.arange(9000) % 3000 < 50] = 4.0
    batching = {"averaging": 10, "startup_samples": 5, "batch_pause": 4.7, "batch_length": 8}
    result = reduced(batching, time, voltage=values)
    (table,) = result.tables
    assert [row[2] for row in table.rows] == [295] * 3
    assert [row[-1].value / MEAN_POWER for row in table.rows] == pytest.approx([1, 4, 9], rel=0.02)
    assert result.metrics["sample_rate"].value == pytest.approx(29)
    assert result.metrics["peak_voltage"].value == pytest.approx(1.2, rel=0.01)
    assert not faults(result)
    assert "'batch_pause'" in message(reduced({}, time, voltage=values), "gap")


def test_an_unbroken_record_is_cut_into_batches_with_pauses():
    values = np.where(TIME % 10 < 8, SINE, 3 * SINE)
    result = reduced({"batch_length": 8, "batch_pause": 2}, voltage=values)
    assert [row[1:3] for row in result.tables[0].rows] == [[start, 256] for start in (0, 10, 20, 30)]
    assert result.metrics["power"].value == pytest.approx(MEAN_POWER)


@pytest.mark.parametrize(
    ("settings", "voltage", "code"),
    [
        ({}, np.clip(SINE, -0.3, 0.3), "clipped"),
        ({"load_rating": 0.6}, 25 * SINE, "over-rating"),
        ({"energy_flux": 0.001, "width": 0.45}, SINE, "impossible-efficiency"),
        ({"startup_samples": 5000}, SINE, "no-data"),
        ({"load": None}, SINE, "missing-input"),
    ],
)
def test_warnings(settings, voltage, code):
    settings = RIG.settings("", {"load": 50}).updated(settings)
    assert faults(RIG.reduction(Run("run", settings, {"voltage": Signal(TIME, voltage)}))) == {code}


def test_bursts_are_not_taken_for_end_stops():
    bursts = 3 * SINE * np.exp(-(((TIME % 10) - 5) ** 2)) + np.random.default_rng(0).normal(
        0, 0.002, len(TIME)
    )
    assert "end-stop" not in faults(reduced(voltage=bursts))


def test_motion_spectra_find_their_peaks_or_say_the_record_is_short():
    frequencies = {"heave_acceleration": 0.95, "pitch": 0.25, "roll": 1.1}
    motions = {role: np.sin(math.tau * each * TIME) for role, each in frequencies.items()}
    result = reduced(voltage=SINE, **motions)
    found = [result.metrics[f"{name}_frequency"].value for name in ("heave", "pitch", "roll")]
    assert found == pytest.approx(list(frequencies.values()), abs=0.005)
    short = reduced({}, TIME[:128], voltage=SINE[:128], pitch=motions["pitch"][:128])
    assert "too short" in message(short, "no-spectrum") and "power" in short.metrics


@pytest.mark.parametrize("ratio", [0.05, 0.3, 0.6])
def test_a_free_decay_gives_frequency_damping_and_added_mass(ratio):
    omega = math.sqrt(1000 * 9.80665 * math.pi * 0.45**2 / 4 / (10.212 + 15.73))
    root = omega * complex(-ratio, math.sqrt(1 - ratio**2))
    start = -0.03 * complex(1, root.real / root.imag)  # let go from rest, 30 mm down
    acceleration = np.where(TIME >= 3, (start * root**2 * np.exp(root * np.maximum(TIME - 3, 0))).real, 0)
    measured = 9.81 + acceleration + np.random.default_rng(1).normal(0, 0.005, len(TIME))
    metrics = reduced(
        {"free_decay": True, "width": 0.45, "hull_mass": 10.212}, heave_acceleration=measured
    ).metrics
    assert metrics["natural_frequency"].value == pytest.approx(omega / math.tau, rel=0.015)
    assert metrics["damping_ratio"].value == pytest.approx(ratio, abs=0.015)
    assert abs(metrics["added_mass"].value - 15.73) <= 1.5 * metrics["added_mass"].u95 < 1.5


@pytest.mark.parametrize("heave", [SINE, 0 * SINE, np.random.default_rng(0).normal(size=len(TIME))])
def test_what_is_no_decay_gives_no_figures(heave):
    result = reduced({"free_decay": True}, heave_acceleration=heave)
    assert "no-decay" in faults(result) and not result.metrics
