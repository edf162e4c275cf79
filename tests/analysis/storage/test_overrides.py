import pytest

from flumebench.app.api import analyze


@pytest.fixture
def probes(cli, tmp_path):
    bench = "--rig", "wave-probes", "--simulate", "--fast"
    assert cli("record", *bench, "--duration", 20, "--out", tmp_path / "run").status == 0
    return tmp_path / "run"


def test_options_override_a_runs_roles_and_rate(cli, probes):
    (plain,), (swapped,) = analyze(probes), analyze(probes, roles=[("probe1", "probe2"), ("probe2", "1")])
    assert list(swapped.run.signals["probe1"].values) == list(plain.run.signals["probe2"].values)
    assert list(swapped.run.signals["probe2"].values) == list(plain.run.signals["probe1"].values)
    (slow,) = analyze(probes, settings={"rate": plain.run.signals["probe1"].rate / 2})
    periods = [each.result.metrics["peak_period"].value for each in (plain, slow)]
    assert periods[1] == pytest.approx(2 * periods[0], rel=0.01)
    assert "Choose from: probe1" in cli("analyze", probes, "--map", "probe1=gauge").err
