"""Other people's files, against the figures that came with them."""

import numpy as np
import pytest

from flumebench.analysis.importers.files import read_file

# The rows of each data set and the rate, then a column of the first with its unit and mean.
ANSWERS = {
    "exports/rigol_DS1054Z-A.csv": ([1200], 2e9, "CH1", "Volt", 3.236667),
    "exports/rigol_DS1052E.csv": ([8192], 5e8, "Voltage", "V", -0.00242676),
    "exports/keysight_2ch.csv": ([2000], 1e9, "1", "Volt", -0.000685528),
    "exports/with_comments.lvm": ([9], None, "Pressão ABS.", "MPa", 1.695239),
    "exports/long_single_header_multi_ch.lvm": ([16384], 1 / 0.000977, "F", "g", 0.0524151),
    "exports/pasco_semicolon.csv": ([51], 20, "Force", "N", 1.952941),
    "exports/phyphox.csv": ([622], None, "Linear Acceleration x", "m/s^2", 0.256246),
    "made/VaryTorque_2015-2-13_0969mmps.csv": ([150, 180], 3, "Time", "s", 149 / 6),
    "made/vernier_text.txt": ([30, 20], 3, "Kraft", "N", 3.630013),
    "made/vernier.cmbl": ([30], 3, "Force", "N", 3.630013),
    "made/graphical_analysis.csv": ([20, 30], 3, "Force", "N", 2.8654),
    "made/capstone_runs.csv": ([20, 30], 3, "Force", "N", 2.8654),
    "made/tektronix_side.csv": ([50], 25, "CH1", "V", 0.5),
    "made/serial_monitor.txt": ([20], 2, "load", "", 2.390795),
    "waves/46097h201908qc.txt": ([4464], 1 / 600, "WVHT", "m", 1.19477),
}


@pytest.mark.parametrize("name", ANSWERS)
def test_inspect_gives_the_known_answer(cli, samples, name):
    rows, rate, column, unit, mean = ANSWERS[name]
    datasets = cli("inspect", samples / name, "--json").json["datasets"]
    found = next(each for each in datasets[0]["columns"] if each["name"] == column)
    assert [each["rows"] for each in datasets] == rows
    assert (found["unit"], found["mean"]) == (unit, pytest.approx(mean, rel=3e-6))
    assert rate is None or datasets[0]["rate"] == pytest.approx(rate, rel=1e-5)


def columns(*paths):
    datasets = [read_file(path).datasets[0] for path in paths]
    return {
        each.name: np.concatenate([dataset.columns[place].values for dataset in datasets])
        for place, each in enumerate(datasets[0].columns)
    }


def test_buoy_spectra(samples):
    spectra = {
        float(name): each for name, each in columns(samples / "waves/ndbc_spectra.txt").items() if "." in name
    }
    widths = np.diff(list(spectra))  # each band reaches back to the frequency before it, as in MHKiT
    hm0 = 4 * np.sqrt(np.append(widths[0], widths) @ np.array(list(spectra.values())))
    assert (len(hm0), hm0.mean()) == (743, pytest.approx(3.43, abs=0.01))


def test_calibration_and_tare_lines(samples):
    arm = columns(*sorted(samples.glob("calibration/torque_arm_*.csv")))
    tare = columns(samples / "turbine/rm2_Tare-torque.csv")
    assert np.polyfit(arm["mean_volts_per_volt"], arm["mean_torque"], 1) == pytest.approx(
        [123436.957, -3.208], abs=1e-3
    )
    assert np.polyfit(tare["rpm"], tare["tare_torque"], 1) == pytest.approx([0.00104768, -0.848866], rel=1e-5)


@pytest.mark.parametrize("name", ["turbine/rvat2014_Perf-1.0.csv", "waves/wavelabx_3probe.csv"])
def test_plain_tables_agree_with_pandas(samples, name):
    import pandas

    expected = pandas.read_csv(samples / name)
    found = columns(samples / name)
    assert list(found) == list(expected.columns)
    np.testing.assert_allclose(np.column_stack(list(found.values())), expected.to_numpy(float), rtol=1e-12)
