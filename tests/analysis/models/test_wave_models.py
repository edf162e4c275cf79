"""The buoy and the site, against their authors' figures."""

import math

import numpy as np
import pytest

from flumebench.analysis.core.errors import InputError
from flumebench.analysis.models.catalog import load_model

G = 9.80665


def predict(name, preset="", **changes):
    model = load_model(name)
    result = model(model.settings(preset, changes))
    found = {name: each.value for name, each in result.metrics.items()}
    return found, {each.code for each in result.warnings}


def test_buoy_peaks_with_and_without_electrical_damping():
    assert predict("buoy", "river-buoy")[0]["peak_power"] == pytest.approx(1.1e-3, abs=0.05e-3)
    undamped, codes = predict("buoy", "river-buoy", electrical_damping="no")
    assert undamped["peak_power"] == pytest.approx(40e-3, rel=0.03)
    assert undamped["best_load"] == pytest.approx(21.5, rel=0.005)  # a fixed voltage wants a matched load
    assert "no-electrical-damping" in codes


def test_buoy_hydrostatics():
    found, _ = predict("buoy", "river-buoy")
    assert found["metacentric_height"] == pytest.approx(0.12, abs=0.001)
    assert 1 / found["roll_period"] == pytest.approx(0.22, abs=0.005)
    assert predict("buoy", keel_volume="3.449 L")[0]["draft"] == pytest.approx(0.045, abs=1e-4)
    found, codes = predict("buoy", gravity_above_buoyancy=0.2)
    assert "capsizes" in codes and "roll_period" not in found


@pytest.mark.parametrize("name", ["load", "spring"])
def test_the_best_choice_beats_its_neighbours(name):
    best = predict("buoy")[0][f"best_{name}"]
    powers = [predict("buoy", **{name: best * factor})[0]["power"] for factor in (0.95, 1, 1.05)]
    assert np.argmax(powers) == 1


def test_the_resonant_spring_for_one_hertz_is_the_one_fitted():
    assert predict("buoy", wave_frequency=1)[0]["resonant_spring"] == pytest.approx(15.54, abs=0.02)


def test_a_magnet_past_its_stops_is_warned_of():
    assert "end-stop" in predict("buoy", wave_frequency=1, wave_amplitude=0.03, load=1e5)[1]


def test_a_spectrum_gives_the_sum_of_its_waves_powers(tmp_path):
    path = tmp_path / "spectrum.csv"
    path.write_text("Frequency (Hz),Density (cm^2/Hz)\n0.8,0\n1.0,2\n1.2,0\n1.4,1\n1.6,0\n", encoding="utf-8")
    waves = [(1.0, math.sqrt(2 * 2e-4 * 0.2)), (1.4, math.sqrt(2 * 1e-4 * 0.2))]
    expected = sum(predict("buoy", wave_frequency=f, wave_amplitude=a)[0]["power"] for f, a in waves)
    found, _ = predict("buoy", sea_file=str(path))
    assert found["power"] == pytest.approx(expected)
    assert "peak_power" not in found


def test_a_probes_record_serves_as_the_spectrum(tmp_path):
    path, time = tmp_path / "probe.csv", np.arange(0, 120, 1 / 32)
    rows = np.column_stack([time, 8.78 * np.sin(math.tau * 1.405 * time)])
    np.savetxt(path, rows, delimiter=",", header="Time (s),Probe (mm)", comments="")
    assert predict("buoy", sea_file=str(path))[0]["power"] == pytest.approx(1.1e-3 / 2, rel=0.05)


def test_delaware_bay_sizes():
    found, codes = predict("site", "delaware-bay")
    assert found["rotor_pitch"] == pytest.approx(78.69, abs=0.01)
    assert found["rotor_radius"] == pytest.approx(0.3344, abs=1e-4)
    assert found["rotor_length"] == pytest.approx(1.5 * 78.69, abs=0.02)
    assert (found["band_low"], found["band_high"]) == pytest.approx((0.0996, 0.1408), abs=1e-4)
    assert found["energy_flux"] == pytest.approx(0.857 * 7310, rel=0.003)
    assert not codes


def test_the_published_power_needs_the_published_period_and_efficiency():
    found, codes = predict("site", "delaware-bay", energy_period=1 / 0.119883, efficiency="4.5%")
    assert found["energy_flux"] == pytest.approx(7310, rel=0.003)
    assert found["power"] == pytest.approx(25.9e3, rel=0.003)
    assert found["cost_per_kw"] == pytest.approx(2791, rel=0.003)
    assert codes == {"peak-period-flux"}


def test_a_site_from_records_averages_their_flux_and_skips_the_missing(tmp_path):
    path = tmp_path / "buoy.txt"
    lines = ["#YY MM DD hh mm WVHT DPD", "#yr mo dy hr mn m sec"]
    lines += [
        f"2019 08 01 0{hour} 00 {sea}" for hour, sea in enumerate(["1.00 6.00", "99.00 99.00", "3.00 10.00"])
    ]
    path.write_text("\n".join(lines), encoding="utf-8")
    found, _ = predict("site", sea_file=str(path))
    assert (found["hm0"], found["peak_period"]) == pytest.approx((2, 8))
    assert found["energy_flux"] == pytest.approx(
        1000 * G**2 / (64 * math.pi) * 0.8572 * (6 + 90) / 2, rel=1e-3
    )


def test_real_ndbc_records(samples):
    found, _ = predict("site", sea_file=str(samples / "waves" / "46097h201908qc.txt"))
    assert found["hm0"] == pytest.approx(1.19477, abs=1e-5)


def test_real_ndbc_spectra(samples):
    path = samples / "waves" / "ndbc_spectra.txt"
    frequency = np.array(path.read_text(encoding="ascii").splitlines()[0].split()[5:], float)
    density = np.loadtxt(path)[:, 5:]
    found, _ = predict("site", sea_file=str(path))
    assert found["hm0"] == pytest.approx(np.mean(4 * np.trapezoid(density, frequency) ** 0.5), rel=1e-3)
    flux = 1000 * G**2 / (4 * math.pi) * np.trapezoid(density / frequency, frequency).mean()
    assert found["energy_flux"] == pytest.approx(flux, rel=1e-3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,2\n3,4\n", "holds no sea"),
        ("Frequency (Hz),S\n1,0\n2,0\n", "no whole spectrum"),
        ("Frequency (Hz),S\n1,-1\n2,3\n", "negative"),
        ("Frequency (Hz),S (V)\n1,1\n2,3\n", "wrong kind of unit"),
        ("Time (s),Probe (m)\n0,1\n1,0\n2,1\n", "needs 10 waves"),
    ],
)
def test_a_file_without_a_sea_is_refused_by_name(tmp_path, text, message):
    path = tmp_path / "bad.csv"
    path.write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=f"bad.csv.*{message}"):
        predict("site", sea_file=str(path))
