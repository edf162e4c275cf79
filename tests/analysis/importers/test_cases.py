"""Whole files with known answers, from the command line."""

import shlex
import tomllib
import tracemalloc

import numpy as np
import pytest

GROUP = [
    *("load-in-grams-spelt-out", "missing-as-9999", "probes-start-apart", "brake-starts-apart"),
    *("r-write-table", "probe-in-volts", "table-of-points", "table-of-points-rm2", "matlab"),
    *("meter-autorange", "serial-monitor-short-stamps"),
]


@pytest.fixture
def cases(samples, monkeypatch):
    monkeypatch.chdir(folder := samples.parent / "cases")
    return tomllib.loads((folder / "cases.toml").read_text(encoding="utf-8"))["files"]


@pytest.mark.parametrize("name", GROUP)
def test_the_answer_is_in_range(cli, cases, name):
    case = cases[name]
    found = cli("analyze", *shlex.split(case["analyze"]), "--json").json
    metrics = found["summary"] if "summary" in case else found["runs"][0]["metrics"]
    for metric, (low, high) in (case.get("summary") or case["run"]).items():
        assert low <= metrics[metric]["value"] <= high


@pytest.mark.parametrize("name", ["lift-timestamp-millis", "brake-timestamp-millis"])
def test_milliseconds_are_asked_about_and_then_give_the_answer(cli, cases, name):
    arguments = ["analyze", *shlex.split(cases[name]["analyze"]), "--json"]
    assert "--set time_unit=ms" in cli(*arguments).err
    low, high = cases[name]["run"]["power"]
    assert (
        low <= cli(*arguments, "--set", "time_unit=ms").json["runs"][0]["metrics"]["power"]["value"] <= high
    )


COUNT = np.arange(200.0)
RIGS = {
    "prony-brake": [],
    "wave-probes": ["--set", "depth=1", "--map", "probe1=Probe"],
    "linear-generator": ["--set", "load=1", "--map", "probe1=Probe"],
    "weight-lift": ["--set", "mass=1", "--map", "height=Height", "--map", "probe1=Probe"],
    "logger": [],
}


@pytest.mark.parametrize("rig", RIGS)
def test_memory_follows_the_samples_and_not_the_seconds_that_they_span(cli, tmp_path, rig):
    def peak(time):
        wave = np.sin(COUNT / 3)
        columns = np.column_stack([time, 5 + wave / 10, 10 + wave / 10, 20 * wave, wave, COUNT / 100])
        header = "Time (s),Torque (N*m),Speed (rad/s),Probe (mm),Voltage (V),Height (m)"
        np.savetxt(tmp_path / "a.csv", columns, "%.12g", ",", header=header, comments="")
        tracemalloc.reset_peak()
        outcome = cli("analyze", tmp_path / "a.csv", "--rig", rig, *RIGS[rig], "--json")
        assert len(outcome.json["runs"]) == 1
        return tracemalloc.get_traced_memory()[1]

    peak(COUNT / 20)  # so that the libraries are loaded
    tracemalloc.start()
    try:
        for time in (COUNT * 20_000, COUNT / 20 + 2e5 * (COUNT >= 100), COUNT * 1e-9):
            assert peak(time) < 40_000_000
    finally:
        tracemalloc.stop()
