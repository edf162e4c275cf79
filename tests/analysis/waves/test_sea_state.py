import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from flumebench.analysis.core.run import Run, Signal
from flumebench.analysis.waves.spectra import bretschneider
from flumebench.app.rigs.wave_probes import RIG
from support.paths import TESTS
from support.seas import seeded_sea, standing, wavenumber

TIME = np.arange(4000) / 100
POSITIONS = (0.0, 0.25, 0.6)


def reduce(*signals, windowed=False, **settings):
    settings = {"depth": 1.0, "probe_positions": POSITIONS} | settings
    roles = {f"probe{number}": Signal(*each) for number, each in enumerate(signals, 1)}
    given = RIG.settings("", {name: value for name, value in settings.items() if value})
    return RIG.reduction(Run("test", given, roles, windowed=windowed))


def row_of_probes(positions=POSITIONS, **wave):
    return [(TIME, standing(TIME, each, **wave)) for each in positions]


def values(result):
    return {name: each.value for name, each in result.metrics.items()}


def codes(result):
    return {each.code for each in result.warnings}


def test_the_published_three_probe_record(cli, samples):
    maps = [part for n in (1, 2, 3) for part in ("--map", f"probe{n}={n}[m]")]
    sets = ["--set", "rate=100", "--set", "depth=0.25", "--set", "probe_positions=0,0.6,0.9"]
    path = samples / "waves" / "wavelabx_3probe.csv"
    (run,) = cli("analyze", path, "--rig", "wave-probes", *maps, *sets, "--json").json["runs"]
    found = {name: each and each["value"] for name, each in run["metrics"].items()}
    assert found["hm0"] == pytest.approx(0.0346, abs=1e-4)
    assert found["energy_period"] == pytest.approx(1.32, abs=0.005)
    assert found["energy_flux"] == pytest.approx(0.843, rel=0.005)
    assert found["incident_hm0"] == pytest.approx(0.0349, abs=5e-5)
    assert found["reflection"] == pytest.approx(0.03, abs=0.005)
    assert {each["code"] for each in run["warnings"]} <= {"assumed", "harmonics"}
    assert run["verdict"] == "good"


def test_spectral_metrics_agree_with_mhkit():
    reference = json.loads(Path(__file__).with_name("mhkit_reference.json").read_text(encoding="utf-8"))
    found = values(reduce(seeded_sea(reference["seconds"]), **reference["settings"]))
    assert {name: found[name] for name in reference["metrics"]} == pytest.approx(
        reference["metrics"], rel=1e-3
    )


@pytest.mark.parametrize("frequency", [0.53, 0.9, 1.77])
def test_a_sine_on_a_drifting_level_gives_what_theory_does(frequency):
    found = values(reduce((TIME, standing(TIME, 0, frequency) + 0.4 + 1e-4 * TIME)))
    kh = wavenumber(frequency, 1.0)
    speed = 2 * np.pi * frequency / kh * (0.5 + kh / np.sinh(2 * kh))
    periods = ("peak_period", "energy_period", "zero_crossing_period", "wave_period")
    expected = dict.fromkeys(periods, 1 / frequency) | {
        "hm0": 0.03 * 8**0.5,
        "wave_height": 0.06,
        "significant_height": 0.06,
        "energy_flux": 1000 * 9.80665 * 0.03**2 / 2 * speed,
        "peak_wavelength": 2 * np.pi / kh,
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize("positions", [POSITIONS, POSITIONS[:2]])
@pytest.mark.parametrize("reflection", [0.0, 0.1, 0.7])
def test_incident_and_reflected_waves_are_separated(positions, reflection):
    result = reduce(*row_of_probes(positions, reflection=reflection))
    assert values(result)["reflection"] == pytest.approx(reflection, abs=0.01)
    assert values(result)["wave_amplitude"] == pytest.approx(0.03, rel=0.005)
    assert result.verdict == ("repeat" if reflection > 0.4 else "good")


def test_a_bound_harmonic_is_not_a_reflection():
    probes = [(time, wave + 0.2 * wave**2 / 0.03) for time, wave in row_of_probes()]
    assert values(reduce(*probes))["reflection"] < 0.01


def test_probes_may_have_gaps_and_clocks_of_their_own():
    jittered = TIME + np.random.default_rng(0).uniform(-0.004, 0.004, len(TIME))
    times = TIME[(TIME < 12) | (TIME > 14.37)], np.arange(0.013, 40, 1 / 17), jittered
    result = reduce(*[(t, standing(t, x, reflection=0.15)) for t, x in zip(times, POSITIONS, strict=True)])
    assert values(result)["reflection"] == pytest.approx(0.15, abs=0.01)
    assert values(result)["wave_period"] == pytest.approx(1 / 0.9, rel=1e-3)


def test_reflections_that_build_up_are_marked_before_the_mean_shows_them():
    result = reduce(*row_of_probes(reflection=0.35 * np.clip((TIME - 27) / 3, 0, 1)), windowed=True)
    (finding,) = [each for each in result.warnings if each.code == "reflections"]
    assert values(result)["reflection"] < 0.2
    assert "building up" in finding.message
    assert 24 < finding.spans[0][0] < 32


@pytest.mark.parametrize(
    ("settings", "code", "words"),
    [
        ({"probe_positions": (0, 0.02, 0.04)}, "probe-spacing", "apart"),
        ({"probe_positions": (0, 0.96, 1.92)}, "probe-spacing", "apart"),
        ({"probe_positions": (0, 0.25)}, "no-positions", "Probe 3"),
        ({"depth": None}, "no-depth", "water depth"),
    ],
)
def test_what_prevents_the_separation_is_named(settings, code, words):
    result = reduce(*row_of_probes(), **settings)
    assert [each.code for each in result.warnings if words in each.message] == [code]
    assert "hm0" in result.metrics
    assert "reflection" not in result.metrics
    assert words in result.left_out["reflection"]
    assert ("energy_flux" in result.metrics) == (code != "no-depth")


def test_probes_listed_backwards_are_noticed():
    result = reduce(*row_of_probes(reflection=0.1), probe_positions=(0.6, 0.35, 0))
    assert "increase away from the wavemaker" in result.warnings[-1].message


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("size", [0, 1, 2, 7, 8, 9, 30, 250, 450, 700])
@pytest.mark.parametrize("kind", ["flat", "sine", "noise"])
def test_a_poor_record_warns_and_never_raises(size, kind):
    time = TIME[:size]
    noise = np.random.default_rng(size).normal(0, 0.01, size)
    signal = {"flat": 0 * time, "sine": standing(time, 0), "noise": noise}[kind]
    result = reduce((time, signal), (time, signal[::-1]), (time[:0], signal[:0]))
    assert result.warnings
    assert len(result.plots) == 2
    json.dumps(result.metrics_json(), allow_nan=False)


def test_a_record_too_short_says_so():
    assert "too short for a spectrum" in reduce((TIME[:250], standing(TIME[:250], 0))).warnings[0].message
    assert "no-spectrum" in codes(reduce(*row_of_probes(), segment=100))


def test_intervals_cover_the_truth_in_random_seas():
    frequency = np.fft.rfftfreq(2**14, 1 / 20)
    density, time = bretschneider(frequency, 0.08, 1.1), np.arange(2400) / 20
    truth = {"hm0": 0.08, "energy_period": 1.1 * 0.857, "peak_period": 1.1}
    covered, in_band = [], []
    for seed in range(100):
        lines = np.random.default_rng(seed).normal(size=(len(frequency), 2)) @ [1, 1j]
        surface = np.fft.irfft(lines * np.sqrt(density * 20 * 2**14) / 2)[: len(time)]
        result = reduce((time, surface))
        covered.append([abs(result.metrics[k].value - v) < result.metrics[k].u95 for k, v in truth.items()])
        (series,) = result.plots[0].series
        true = bretschneider(series.x, 0.08, 1.1)
        in_band += list(((series.band[0] < true) & (true < series.band[1]))[series.x > 0.8])
    assert np.mean(covered, axis=0).min() >= 0.9
    assert np.mean(in_band) == pytest.approx(0.95, abs=0.02)


def test_the_slow_import_of_scipy_signal_is_avoided():
    script = (
        "import sys; from flumebench.app.rigs.wave_probes import RIG; assert 'scipy' not in sys.modules;"
        "from support.simulate import simulate; RIG.reduction(simulate(RIG, 'wedge-tank', 15));"
        "assert 'scipy.signal' not in sys.modules"
    )
    path = f"import sys; sys.path.append({str(TESTS)!r});"
    assert subprocess.run([sys.executable, "-c", path + script], check=False).returncode == 0
