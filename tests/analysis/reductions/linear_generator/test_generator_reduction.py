"""Signals with known answers, and the published batches of MIT's class of 2004."""

import csv
import math

import numpy as np
import pytest

from flumebench.analysis.core.reduction import Reduced
from flumebench.analysis.core.run import Run, Signal
from flumebench.analysis.formulas.channels import rig_traces
from flumebench.app.operation.session import RunRequest, Session
from flumebench.app.operation.simulation import simulated_bench
from flumebench.app.results.analyzing import analyze
from flumebench.app.rigs.linear_generator import RIG
from support.untidy_buoys import decay_record, output_record
from support.untidy_tally import tally

TIME = np.arange(0, 40, 1 / 32)
SINE = 0.4 * np.sin(math.tau * 1.25 * TIME + 0.1)
MEAN_POWER = 0.4**2 / 2 / 50


def reduced(settings=None, time=TIME, **signals):
    signals = {role: Signal(time, values) for role, values in signals.items()}
    return RIG.reduction(Run("run", RIG.settings("", {"load": 50, **(settings or {})}), signals))


def faults(result):
    return {each.code for each in result.warnings if each.verdict != "good"}


def message(result, code):
    return next(str(finding) for finding in result.warnings if finding.code == code)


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
def test_a_plain_file_loses_its_offset(cli, tmp_path, header):
    path = tmp_path / "coil.csv"
    np.savetxt(path, np.c_[TIME, SINE + 0.1], delimiter=",", header=header, comments="")
    (run,) = cli("analyze", path, "--rig", RIG.name, "--set", "load=50", "--json").json["runs"]
    assert run["metrics"]["power"]["value"] == pytest.approx(MEAN_POWER)
    assert run["metrics"]["peak_power"]["value"] == pytest.approx(0.4**2 / 50, rel=0.01)
    assert run["metrics"]["efficiency"] is None
    assert any("--set energy_flux=" in each["message"] for each in run["warnings"])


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
    result = reduced(voltage=2 + SINE)
    assert "--set signal_offset=2" in message(result, "off-centre") and result.verdict != "good"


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
    assert faults(result) == {"imprecise"}  # batches so unlike leave their mean in doubt
    assert "batch_pause=" in message(reduced({}, time, voltage=values), "gap")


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


def hiss(size, time=TIME):
    return np.random.default_rng(0).normal(0, size, len(time))


@pytest.mark.parametrize(("rate", "mains"), [(500, 50), (500, 59.95), (100, 60), (32, 50)])
def test_hum_is_taken_out_even_where_it_is_aliased(rate, mains):
    time = np.arange(0, 20, 1 / rate)
    voltage = 0.4 * np.sin(math.tau * 1.25 * time) + 0.2 * np.sin(math.tau * mains * time + 1)
    result = reduced({}, time, voltage=voltage + hiss(0.002, time))
    assert result.metrics["power"].value == pytest.approx(MEAN_POWER, rel=0.01)
    assert result.metrics["peak_voltage"].value == pytest.approx(0.4, rel=0.05)
    assert "taken out" in message(result, "hum") and not faults(result)


def test_a_harmonic_where_hum_would_show_is_kept():
    voltage = 0.4 * np.sin(math.tau * 4 / 3 * TIME) + 0.2 * np.sin(math.tau * 4 * TIME)  # 60 Hz shows at 4
    assert reduced(voltage=voltage).metrics["power"].value == pytest.approx(1.25 * MEAN_POWER, rel=0.01)


def test_noise_that_passes_for_power_is_flagged():
    assert "noisy" in faults(reduced(voltage=SINE + hiss(0.08)))


@pytest.mark.parametrize(
    "volts",
    [np.abs(SINE), np.maximum(SINE, 0), np.maximum(np.abs(SINE) - 0.24, 0), 0.3 + SINE / 20],
    ids=["full wave", "half wave", "diodes' drop", "smoothed"],
)
def test_a_rectified_output_keeps_its_steady_part(volts):
    result = reduced({"rectified": True, "signal_offset": 0.005}, voltage=0.005 + volts)
    assert result.metrics["power"].value == pytest.approx(np.mean(volts**2) / 50, rel=0.005)
    assert not faults(result)
    assert "rectified=yes" in message(reduced(voltage=volts), "off-centre")


def test_an_offset_under_a_rectified_output_is_flagged():
    assert "off-centre" in faults(reduced({"rectified": True}, voltage=0.04 + np.maximum(SINE, 0)))


@pytest.mark.parametrize("rate", [20, 50])
def test_an_offset_shows_under_cusps_that_fall_between_samples(rate):
    time = np.arange(0, 30, 1 / rate)
    humps = np.abs(np.sin(math.tau * 1.25 * time + 0.1)) + hiss(0.002, time)
    assert faults(reduced({"rectified": True}, time, voltage=humps + 0.06)) == {"off-centre"}
    assert not faults(reduced({"rectified": True}, time, voltage=humps))


def test_a_drift_under_a_rectified_output_is_flagged():
    voltage = np.maximum(np.abs(SINE) - 0.15, 0) + 0.0005 * TIME + hiss(0.001)
    assert faults(reduced({"rectified": True}, voltage=voltage)) == {"zero-drift"}


def test_a_small_capacitor_is_not_taken_for_an_offset():
    emptying = np.exp(-TIME / 0.3)
    volts = np.maximum.accumulate(np.abs(SINE) / emptying) * emptying
    result = reduced({"rectified": True}, voltage=volts + hiss(0.002))
    assert result.metrics["power"].value == pytest.approx(np.mean(volts**2) / 50, rel=0.01)
    assert not faults(result)


def test_the_filling_of_a_large_capacitor_is_left_out():
    result = reduced({"rectified": True}, voltage=1 - np.exp(-TIME / 3) + SINE / 40 + hiss(0.002))
    assert result.metrics["power"].value == pytest.approx(1 / 50, rel=0.03) and not faults(result)


def test_an_amplifier_that_saturates_before_the_noise_is_flagged():
    assert "clipped" in faults(reduced(voltage=np.clip(SINE, -0.28, 0.28) + hiss(0.002)))


def test_a_coils_drifting_zero_is_taken_out():
    result = reduced(voltage=SINE + 0.01 * (TIME - 15))
    assert result.metrics["power"].value == pytest.approx(MEAN_POWER, rel=0.005) and not faults(result)


@pytest.mark.parametrize("at", [0.0, 0.1, 0.2, 0.5, 10.0, 19.0])
def test_one_push_anywhere_in_a_quiet_record_is_no_wandering_zero(at):
    time = np.arange(0, 20, 1 / 200)
    age = np.maximum(time - at, 0)
    push = np.gradient(np.exp(-4.6 * age) * np.sin(6.1 * age) ** 2, time) / 10
    settling = 0.001 * np.sin(math.tau * 0.05 * time) + 0.002 * np.sin(math.tau * 0.8 * time)
    result = reduced({}, time, voltage=push + settling + hiss(0.0005, time))
    assert "zero-drift" not in faults(result)


@pytest.mark.parametrize(("rate", "mains", "code"), [(50, 49.9, "zero-drift"), (48.5, 50, "hum")])
def test_hum_that_shows_too_near_the_output_is_flagged(rate, mains, code):
    time = np.arange(0, 40, 1 / rate)
    voltage = np.sin(math.tau * 0.7 * time) + 0.3 * np.sin(math.tau * mains * time + 1)
    assert faults(reduced({}, time, voltage=voltage)) == {code}


def test_sharp_pulses_are_not_taken_for_a_wandering_zero():
    time = np.arange(0, 30, 0.005)
    flux = np.exp(-((6 * (np.sin(math.tau * 0.8 * time) - 0.2)) ** 2))
    assert not faults(reduced({}, time, voltage=np.gradient(flux)))


def test_a_voltage_that_falls_is_a_new_load_only_if_the_current_rises():
    load = np.where(TIME < 24, 50, 15)
    current = SINE / (load + 20)

    def faults_with(amps):
        signals = {"voltage": Signal(TIME, current * load), "current": Signal(TIME, amps)}
        return faults(RIG.reduction(Run("run", RIG.settings("", {}), signals)))

    assert not faults_with(current)
    assert faults_with(SINE / 70) == {"output-changed"}


def test_a_short_train_gives_its_frequency_from_its_swings():
    train = np.interp(TIME, [10, 13, 17, 20], [0, 1, 1, 0]) * SINE / 4
    result = reduced(roll=train + hiss(0.001))
    assert result.metrics["roll_frequency"].value == pytest.approx(1.25, rel=0.01) and not faults(result)


def test_an_open_circuit_gives_voltage_and_no_power():
    result = reduced({"open_circuit": True, "coil_resistance": 20}, voltage=SINE)
    assert result.metrics["matched_power"].value == pytest.approx(0.4**2 / 2 / 80)
    assert "open circuit" in result.left_out["power"] and "power" not in result.metrics and not faults(result)


def test_power_from_voltage_and_current_allows_for_their_phase():
    current = 0.2 * np.sin(math.tau * 1.25 * TIME + 0.1 - math.pi / 3)
    signals = {"voltage": Signal(TIME, 7.5 * SINE), "current": Signal(TIME, current)}
    run = Run("run", RIG.settings("", {}), signals)
    result = RIG.reduction(run)
    assert result.metrics["power"].value == pytest.approx(3 * 0.2 / 2 * 0.5) and not faults(result)
    assert result.metrics["measured_load"].value == pytest.approx(15)
    assert rig_traces(run, RIG.reduction)["power"][1].values.mean() == pytest.approx(0.15)
    assert reduced(current=SINE / 50).metrics["power"].value == pytest.approx(MEAN_POWER)


@pytest.mark.parametrize("rectified", [False, True])
def test_power_and_waves_come_from_the_steady_part_of_a_train(rectified):
    def train(delay):
        return np.interp(TIME - delay, [5, 9, 26, 29], [0, 1, 1, 0]) * SINE

    voltage = np.abs(train(2)) if rectified else train(2)
    given = {"depth": 2, "width": 0.5, "rectified": rectified}
    result = reduced(given, voltage=voltage + hiss(0.002), probe1=train(0) / 20 + hiss(0.0002))
    flux = 1000 * 9.80665**2 * 0.02**2 / (8 * math.pi * 1.25)
    assert result.metrics["power"].value == pytest.approx(MEAN_POWER, rel=0.02)
    assert result.metrics["efficiency"].value == pytest.approx(MEAN_POWER / flux / 0.5, rel=0.03)
    assert not faults(result)
    assert {metric.name for metric in result.fields} == {*result.metrics, *result.left_out}


def test_an_output_that_halves_is_two_points_and_a_finding_unless_the_waves_did_too():
    halving = SINE * np.where(TIME < 24, 1, 0.5) + hiss(0.002)
    result = reduced(voltage=halving, probe1=SINE / 20)
    table = result.tables[0].to_dataframe()
    assert list(table["power"]) == pytest.approx([MEAN_POWER, MEAN_POWER / 4], rel=0.02)
    assert faults(result) == {"output-changed"}
    assert not faults(reduced(voltage=halving, probe1=halving / 20))


def test_an_output_that_stops_in_steady_waves_is_not_passed_over():
    result = reduced(voltage=SINE * (TIME < 25) + hiss(0.002), probe1=SINE / 20)
    assert "waves go on" in message(result, "output-changed") and result.verdict != "good"


def test_loads_set_during_one_recording_give_a_curve(tmp_path):
    settings = RIG.settings("river-buoy", RIG.preset("river-buoy").start)
    bench = simulated_bench(RIG, "river-buoy", settings, speed=None)
    with Session(RIG, "river-buoy", settings, bench, record=RunRequest(tmp_path / "run", 45)) as session:
        for load in (400, 2000):
            session.wait(15)
            session.set("load", load)
        session.wait(17)
        session.wait_until(lambda: session.finished)
    (run,) = analyze(tmp_path / "run")
    assert list(run.result.tables[0].to_dataframe()["load"]) == [50, 400, 2000] and not faults(run.result)
    assert 300 < RIG.reduction.summary([run]).metrics["best_load"].value < 500


def test_the_heave_response_is_plotted_against_frequency():
    runs = []
    for frequency, rao in ((0.6, 1.1), (0.9, 1.8), (1.3, 0.5)):
        phase = math.tau * frequency * TIME
        signals = {"heave": 0.1 + 0.02 * rao * np.sin(phase - 1), "probe1": 0.02 * np.sin(phase)}
        run = Run(
            "run", RIG.settings("", {"depth": 1}), {role: Signal(TIME, x) for role, x in signals.items()}
        )
        runs.append(Reduced(run, RIG.reduction(run)))
    summary = RIG.reduction.summary(runs)
    curve = summary.plots[0].series[0]
    assert [*curve.x, *curve.y] == pytest.approx([0.6, 0.9, 1.3, 1.1, 1.8, 0.5], rel=0.005)
    assert summary.lead == "peak_heave_rao" and not any(faults(run.result) for run in runs)


def test_a_hull_in_ntnus_flume(cli, samples):
    path = samples.parent / "cases" / "real" / "ntnu_3012_1.csv.gz"
    options = (
        "--rig",
        RIG.name,
        "--set",
        "depth=1",
        "--map",
        "heave=Heave",
        "--map",
        "probe1=WP_2",
        "--json",
    )
    metrics = cli("analyze", path, *options).json["runs"][0]["metrics"]
    assert metrics["heave_rao"]["value"] == pytest.approx(24.5 / 18.8, rel=0.05)
    assert metrics["heave_frequency"]["value"] == pytest.approx(0.660, abs=0.015)
    rolling = cli("analyze", path, "--rig", RIG.name, "--map", "roll=Roll", "--json").json["runs"][0]
    roll = rolling["metrics"]["roll_frequency"]
    assert roll["value"] == pytest.approx(0.675, abs=0.003)  # a sine fitted to the same three swings
    assert abs(roll["value"] - 0.660) < roll["u95"]  # as it was driven


@pytest.mark.parametrize(
    "table",
    [
        "Load (ohm),Voltage (V)\n5,1\n20,2.5\n80,4\n",
        "Load (ohm),RMS voltage (V)\n5,1\n20,2.5\n80,4\n",
        "Voltage (V),Current (mA)\n1,200\n2.5,125\n4,50\n",
    ],
)
def test_rows_of_points_give_a_load_curve(cli, tmp_path, table):
    (tmp_path / "points.csv").write_text(table, encoding="utf-8")
    document = cli(
        "analyze", tmp_path / "points.csv", "--rig", RIG.name, "--set", "rows=points", "--json"
    ).json
    assert [run["verdict"] for run in document["runs"]] == ["good"] * 3
    best = [document["summary"][name]["value"] for name in ("best_load", "best_power")]
    assert best == pytest.approx([20, 25 * 20 / 40**2])  # 5 V behind 20 ohms


@pytest.mark.parametrize(("make", "count"), [(output_record, 40), (decay_record, 20)])
def test_good_runs_hold_the_truth_and_clean_ones_are_good(make, count):
    total = tally(RIG, make, range(count))
    assert total.held >= 0.95 and total.passed >= 0.95, total


def test_noise_of_one_step_about_zero_is_no_offset():
    step = 0.00244
    flicker = np.random.default_rng(0).choice([-step, 0, step], len(TIME), p=[0.25, 0.45, 0.3])
    assert "off-centre" not in {finding.code for finding in reduced(voltage=flicker).warnings}


def test_runs_in_still_water_give_no_best_load_as_the_answer():
    def run(voltage, **settings):
        made = Run("run", RIG.settings("", {"load": 50, **settings}), {"voltage": Signal(TIME, voltage)})
        return Reduced(made, RIG.reduction(made))

    by_hand = run(SINE, amplitude=0, push=0.02)
    floating = run(np.random.default_rng(0).normal(0, 1e-3, len(TIME)), amplitude=0)
    summary = RIG.reduction.summarize([by_hand, floating])
    assert summary.lead == "peak_power"
    assert summary.metrics["best_power"].value == pytest.approx(MEAN_POWER, rel=0.01)
    assert RIG.reduction.summarize([by_hand, floating, run(SINE, amplitude=0.01)]).lead == "best_power"


def test_the_tail_of_a_push_is_no_offset():
    step = 0.00122
    tail = -0.01 * np.exp(-2 * TIME) + np.random.default_rng(0).normal(0, step / 2, len(TIME))
    result = reduced({"signal_offset": 2}, voltage=2 + step * np.round(tail / step))
    assert "off-centre" not in {finding.code for finding in result.warnings}
