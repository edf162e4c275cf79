from dataclasses import replace

import numpy as np
import pytest

from flumebench.analysis.core.errors import InputError
from flumebench.analysis.core.fields import Field
from flumebench.analysis.core.reduction import Comparison, Reduced
from flumebench.analysis.core.results import Result
from flumebench.analysis.core.run import Run
from flumebench.analysis.core.settings import Settings
from flumebench.analysis.core.uncertainty import Uncertain
from flumebench.analysis.models.catalog import load_model
from flumebench.analysis.models.overlay import comparisons_for, overlay_curve, overlay_model
from flumebench.app.rig import load_rig, load_rigs
from support.simulate import simulate

BUOY = Comparison(
    model="buoy", inputs={"load": "load", "wave_amplitude": "amplitude"}, along="load", metric="power"
)


@pytest.fixture(scope="module")
def campaign():
    rig = load_rig("prony-brake")
    runs = [simulate(rig, "tandem-foil", 16, brake_torque=torque) for torque in (0.03, 0.06, 0.09)]
    reduced = [Reduced(replace(run, name=f"run-{n}"), rig.reduction(run)) for n, run in enumerate(runs)]
    return reduced, comparisons_for(reduced, rig.reduction.comparisons)


def buoy_run(name, power, load=50, amplitude=0.00878):
    settings = Settings([Field("load", "Load", "ohm"), Field("amplitude", "Amplitude", "m")])
    metrics = {"power": Uncertain.stated(power, power / 10, "Meter")} if power else {}
    run = Run(name, settings.updated({"load": load, "amplitude": amplitude}))
    return Reduced(run, Result([Field("power", "Power", "W")], metrics))


def test_a_tandem_foil_campaign_and_the_panel_method_share_a_plot(campaign):
    runs, (comparison,) = campaign
    result = overlay_model(runs, comparison, changes={"steps": 32, "panels": 40})
    (points, curve), (ratios,) = (each.series for each in result.plots)
    assert (points.label, curve.label) == ("Simulated", "Predicted: Oscillating foil")
    assert points.y == pytest.approx([each.result.metrics["power"].value for each in runs])
    speeds = np.array([each.result.metrics["shaft_speed"].value for each in runs])
    assert points.x == pytest.approx(speeds * 0.0635 / 0.4, rel=0.03)
    assert curve.x[0] < points.x.min() and points.x.max() < curve.x[-1]
    assert ratios.y == pytest.approx(points.y / np.interp(points.x, curve.x, curve.y), rel=0.05)
    assert (ratios.y > 0).all() and (ratios.y < 1).all() and (ratios.y_error > 0).all()


def test_every_declared_comparison_names_what_exists():
    for rig in load_rigs()[0]:
        own = {each.name for each in (*rig.reduction.settings, *rig.reduction.metrics)}
        for each in rig.reduction.comparisons:
            model = load_model(each.model)
            assert {each.along} <= set(each.inputs) <= {field.name for field in model.inputs}
            assert {each.metric, *(name for name in each.inputs.values() if isinstance(name, str))} <= own
            assert (each.predicted or each.metric) in {field.name for field in model.metrics}
            assert set(each.presets) <= set(rig.preset_names)
            assert set(each.presets.values()) <= set(model.preset_names)


def test_each_condition_gets_its_own_curve_and_the_ratio_its_uncertainty():
    runs = [buoy_run("a", 0.275e-3), buoy_run("b", 1.1e-3, amplitude=2 * 0.00878), buoy_run("c", None)]
    result = overlay_model(runs, BUOY)
    assert [each.label for each in result.plots[0].series[::2]] == ["Measured, 8.78 mm", "Measured, 17.56 mm"]
    for series in result.plots[1].series:
        assert series.y == pytest.approx([0.5], rel=0.05)  # the mean is half of 1.1 mW, to two figures
        assert series.y_error == pytest.approx(series.y / 10)
    assert result.metrics["mean_ratio"].value == pytest.approx(0.5, rel=0.05)
    assert "c has no power" in result.warnings[0].message


def test_runs_of_one_name_are_told_apart_by_device_or_else_by_folder(tmp_path):
    def names(**differences):
        run = buoy_run("run-001", 0.275e-3)
        ((key, values),) = differences.items()
        runs = [replace(run, run=replace(run.run, **{key: value})) for value in values]
        return [row[0] for row in overlay_model(runs, BUOY).tables[0].rows]

    assert names(preset_title=["Red", "Blue"]) == ["Red: run-001", "Blue: run-001"]
    folders = [tmp_path / day / "run-001" for day in ("monday", "friday")]
    assert names(path=folders) == ["monday/run-001", "friday/run-001"]


def test_nothing_to_compare_is_one_message():
    with pytest.raises(InputError, match="No run can be compared: a has no power"):
        overlay_model([buoy_run("a", None)], BUOY)


def test_a_curve_from_a_file_is_read_in_its_units_and_not_extrapolated(tmp_path):
    path = tmp_path / "cfd.csv"
    path.write_text("Load (kohm),Power (mW)\n0.1,4\n0,0\n", encoding="utf-8")
    result = overlay_curve([buoy_run("a", 1e-3), buoy_run("b", 1e-3, load=200)], path)
    assert result.plots[0].series[1].label == "Predicted: cfd"
    assert result.plots[1].series[0].y == pytest.approx([0.5])
    assert [each.code for each in result.warnings] == ["outside-curve"]


def test_a_curve_may_run_along_a_models_input(tmp_path, campaign):
    runs, comparisons = campaign
    path = tmp_path / "cfd.csv"
    path.write_text("reduced_frequency,efficiency (%)\n0,20\n3,20\n", encoding="utf-8")
    ratios = overlay_curve(runs, path, comparisons).plots[1].series[0]
    assert ratios.y == pytest.approx([each.result.metrics["efficiency"].value / 0.2 for each in runs])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("load\n1\n2\n", "two columns"),
        ("lode,power\n1,2\n3,4\n", "Did you mean 'load'"),
        ("load,power (m)\n1,2\n3,4\n", "wrong kind of unit"),
        ("load,power\n1,2\n1,4\n", "different 'load'"),
    ],
)
def test_a_bad_curve_is_refused_by_name(tmp_path, text, message):
    path = tmp_path / "cfd.csv"
    path.write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=f"cfd.csv.*{message}"):
        overlay_curve([buoy_run("a", 1e-3)], path)


def test_runs_that_disagree_with_the_model_by_different_ratios_widen_the_overall_one():
    [predicted] = overlay_model([buoy_run("one", 1e-3)], BUOY).tables[0].rows
    ratios = [0.4, 0.6, 0.8, 1.0]
    runs = [buoy_run(str(ratio), ratio * predicted[3]) for ratio in ratios]
    overall = overlay_model(runs, BUOY).metrics["mean_ratio"]
    assert overall.value == pytest.approx(0.7)
    assert overall.random_only.standard == pytest.approx(np.std(ratios, ddof=1) / 2)
