import os
import re
import shutil
import time

import numpy as np
import pytest

from flumebench.analysis.core.errors import InputError
from flumebench.analysis.wavemaker.design import design
from flumebench.analysis.wavemaker.gains import GainPoint, Gains, read_gains
from flumebench.analysis.wavemaker.learning import measure_gains
from flumebench.analysis.wavemaker.wave_file import read_motion, write_motion
from flumebench.app.rigs.wave_probes import RIG
from support.paths import FIXTURES
from support.simulate import simulate

GAINS = FIXTURES / "wavemaker-gains-1.json"


def sets(**settings):
    return [part for name, value in settings.items() for part in ("--set", f"{name}={value}")]


def record(cli, out, duration, **settings):
    how = ["--rig", "wave-probes", "--simulate", "--fast", "--seed", 1]
    assert cli("record", *how, *sets(**settings), "--duration", duration, "--out", out).status == 0


def test_a_regular_wave_is_the_published_formula_in_the_published_file(cli, tmp_path):
    path = tmp_path / "wave.txt"
    assert cli("wavemaker", *sets(wavelength="4 ft", depth=50, waves=10), "--to", path).status == 0
    assert all(re.fullmatch(r"-?\d\.\d{8}\t0\.0{8}", line) for line in path.read_text().splitlines())
    inches = np.loadtxt(path)[:, 0]
    f, t = np.sqrt(9.80665 / (2 * np.pi * 1.2192)), np.arange(len(inches)) / 100
    t1 = 3 / (0.5 * f)
    t2 = 2 * t1 + 10 / f + 4 / f
    window = (1 + np.tanh(0.5 * f * (t - t1))) * (1 - np.tanh(f * (t - t2))) / 4
    assert inches == pytest.approx(0.0405 * 48 * window * np.sin(2 * np.pi * f * t), abs=1e-8)
    assert abs(inches[-1]) < 1e-4


def test_the_series_is_the_published_one(cli, tmp_path):
    waves = cli("wavemaker", "--series", "--to", tmp_path / "series", "--json").json["waves"]
    assert len(waves) == len(list((tmp_path / "series").iterdir())) == 11
    f, t = np.array([0.8, 0.95, 1.1]), np.arange(4000)[:, None] / 100
    density = 0.3125 * 6**2 / 0.95 * (f / 0.95) ** -5 * np.exp(-1.25 * (f / 0.95) ** -4)
    beta = 5 / f
    window = (1 + np.tanh(beta * (t - 3 / beta))) * (1 - np.tanh(beta * (t - 40 + 3 / beta))) / 4
    expected = (np.sqrt(2 * density * 0.15) * window * np.sin(2 * np.pi * f * t)).sum(axis=1)
    assert np.loadtxt(waves[-1]["file"])[:, 0] == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("sea", ["bretschneider", "jonswap"])
def test_an_irregular_sea_is_seeded_and_has_the_height_asked_for(sea):
    one, again, other = (
        design({"sea": sea, "frequency": 1, "hm0": 0.05, "seed": s}).wedge for s in (4, 4, 5)
    )
    assert np.array_equal(one, again)
    assert not np.allclose(one, other)
    assert 4 * one[300:-300].std() == pytest.approx(0.05)
    assert np.argmax(np.abs(np.fft.rfft(one[300:-300]))) / 120 == pytest.approx(1.0)
    assert one[0] == one[-1] == 0


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"frequency": 0.5}, "0.7 to 4 Hz"),
        ({"wavelength": 0.05}, "0.7 to 4 Hz"),
        ({"sea": "three-component", "spread": 0.6}, "0.65 Hz"),
        ({"frequency": 0.7, "amplitude": 0.16}, "stroke_limit"),
        ({"frequency": 1, "amplitude": 0.06, "gain": 0.5}, "stroke_ratio_limit"),
        ({"frequency": 2, "amplitude": 0.03}, "would break"),
        ({"sea": "jonswap", "frequency": 1.5, "hm0": 0.1}, "would break"),
        ({"frequency": 0.8, "amplitude": 0.045, "depth": 0.1}, "depth of 0.1 m"),
        ({"frequency": 1, "waves": 41}, "limit of 40"),
        ({"frequency": 1, "wavelength": 2}, "not both"),
        ({"frequency": 1, "hm0": 0.1}, "not a setting of a regular sea"),
        ({"sea": "jonswap", "frequency": 1}, "--set hm0="),
        ({}, "frequency or its wavelength"),
        ({"period": 1, "height": 0.04, "amplitude": 0.02}, "not both"),
        ({"frequency": 2, "amplitude": 0.01, "file_rate": 5}, "too few"),
    ],
)
def test_what_cannot_be_made_is_refused_and_not_written(cli, tmp_path, settings, words):
    outcome = cli("wavemaker", *sets(**settings), "--to", tmp_path / "wave.txt")
    assert outcome.status == 2
    assert words in outcome.err
    assert not list(tmp_path.iterdir())


def test_other_data_is_never_replaced(cli, tmp_path):
    (path := tmp_path / "data.csv").write_text("time,force\n0,1\n")
    assert "not a wave file" in cli("wavemaker", *sets(frequency=1), "--to", path).err
    assert path.read_text() == "time,force\n0,1\n"


def test_the_second_try_is_within_five_percent(cli, tmp_path):
    wanted, gains = sets(frequency=0.9, amplitude=0.04), tmp_path / "gains.json"
    learning, measured = [], []
    for attempt in ("first", "second"):
        wave, run = tmp_path / f"{attempt}.txt", tmp_path / attempt
        assert cli("wavemaker", *wanted, *learning, "--to", wave).status == 0
        record(cli, run, 65, wave_file=wave)
        measured.append(cli("analyze", run, "--json").json["runs"][0]["metrics"]["wave_amplitude"]["value"])
        learning = ["--learn", run, "--gains", gains]
    assert measured[0] < 0.03
    assert measured[1] == pytest.approx(0.04, rel=0.05)
    assert read_gains(gains).simulated

    os.utime(wave, (time.time() + 60,) * 2)
    assert "newer than the run" in cli("wavemaker", "--learn", run).err
    assert cli("wavemaker", "--learn", run, "--played", wave, "--json").json["gains"]
    real = shutil.copy(GAINS, tmp_path)
    assert "cannot be mixed" in cli("wavemaker", "--learn", tmp_path / "first", "--gains", real).err


@pytest.mark.parametrize(
    "given",
    [
        {"frequency": 2.5, "amplitude": 0.008},
        {"sea": "three-component", "spread": 0.3, "spectrum_height": 0.1},
        {"sea": "jonswap", "frequency": 0.9, "hm0": 0.05, "duration": 40},
    ],
)
def test_every_sea_is_learned_from_one_try(tmp_path, given):
    def play(wedge, seconds=85):
        write_motion(tmp_path / "wave.txt", wedge)
        return simulate(RIG, "wedge-tank", seconds, wave_file=tmp_path / "wave.txt")

    first = design(given)
    points = measure_gains(play(first.wedge), first.wedge)
    second = play(design(given, Gains(points=points)).wedge)
    # With no gain known, the first design's stroke is the very surface that was wanted.
    energy = np.mean([np.sum(each.values**2) for each in second.signals.values()])
    assert np.sqrt(energy / np.sum(first.wedge**2)) == pytest.approx(1, abs=0.05)
    with pytest.raises(InputError, match=r"whole|too few steady"):
        measure_gains(play(first.wedge, 15), first.wedge)


def test_stored_gains_open_and_are_interpolated(cli):
    def designed(frequency):
        given = sets(frequency=frequency, amplitude=0.026)
        return cli("wavemaker", *given, "--gains", GAINS, "--json").json["waves"][0]

    assert designed(1.0)["metrics"]["wedge_amplitude"]["value"] == pytest.approx(0.04, rel=1e-3)
    assert [each["code"] for each in designed(1.5)["warnings"]] == ["guessed-gain"]
    assert designed(0.85)["warnings"] == []
    relearned = read_gains(GAINS).with_points([GainPoint(frequency=0.81, gain=0.55)], simulated=False)
    assert [each.gain for each in relearned.points] == [0.55, 0.8]


@pytest.mark.parametrize(("unit", "metres", "rate"), [("mm", 0.001, 50), ("m", 1, 256), ("in", 0.0254, 20)])
def test_a_file_has_the_unit_and_rate_asked_for_and_is_read_back_by_them(cli, tmp_path, unit, metres, rate):
    path, wanted = tmp_path / "wave.txt", sets(period=1.25, height="60 mm", waves=10)
    said = cli("wavemaker", *wanted, *sets(file_unit=unit, file_rate=rate), "--to", path).out
    assert f"{rate} rows a second" in said

    def formula(t):
        window = (1 + np.tanh(0.4 * (t - 7.5))) * (1 - np.tanh(0.8 * (t - 32.5))) / 4
        return 0.03 * window * np.sin(2 * np.pi * 0.8 * t)

    written = np.loadtxt(path)[:, 0] * metres
    assert len(written) / rate == pytest.approx(40, abs=0.1)
    assert written == pytest.approx(formula(np.arange(len(written)) / rate), abs=1e-6)
    read = read_motion(path)
    assert read == pytest.approx(formula(np.arange(len(read)) / 100), abs=1e-6)
    assert "inches, 100 rows" in cli("wavemaker", *wanted, "--to", path).out
    assert read_motion(path) == pytest.approx(formula(np.arange(4000) / 100), abs=1e-6)


def test_a_file_that_has_lost_its_unit_teaches_nothing(cli, tmp_path):
    wave, run = tmp_path / "wave.txt", tmp_path / "run"
    cli("wavemaker", *sets(frequency=1, amplitude=0.03, file_unit="mm"), "--to", wave)
    record(cli, run, 55, wave_file=wave)
    assert 0.5 < cli("wavemaker", "--learn", run, "--json").json["gains"][0]["gain"] < 0.8
    (tmp_path / "wave.txt.format.json").unlink()
    assert "not in inches" in cli("wavemaker", "--learn", run).err


@pytest.mark.parametrize(
    "given",
    [
        {"frequency": 0.7, "amplitude": 0.16},
        {"period": 0.5, "height": 0.09, "gain": 2},
        {"sea": "jonswap", "frequency": 0.8, "hm0": 0.05, "stroke_limit": 0.02},
        {"sea": "three-component", "stroke_limit": 0.02},
    ],
)
def test_the_lower_wave_that_a_refusal_offers_can_be_made(given):
    with pytest.raises(InputError) as refusal:
        design(given)
    assert "_" not in refusal.value.message
    cure = refusal.value.cures[0]
    assert np.abs(design(given | {cure.name: cure.value}).wedge).max() <= given.get("stroke_limit", 0.1524)
