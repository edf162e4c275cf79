"""Other people's files, against the answers that come with them."""

import pandas as pd
import pytest
from pytest import approx

from flumebench.analysis.core.fitting import fit_line
from flumebench.analysis.core.uncertainty import ErrorSource, Uncertain
from flumebench.analysis.reductions.prony_brake.curve import Curve
from flumebench.analysis.reductions.prony_brake.points import Point
from flumebench.app.rigs.prony_brake import RIG
from support.prony import codes, made


def test_a_logger_pro_sweep(samples):
    table = pd.read_csv(samples / "made/VaryTorque_2015-2-13_0969mmps.csv").to_numpy()
    time, flow, force, angle, speed = table[:, 5:].T
    run = made(
        {"flow_speed": 0.969}, preset="fin-12in", time=time, force=force, speed=speed, angle=angle, flow=flow
    )
    result = RIG.reduction(run)
    assert result.metrics["power"].value == approx(7.056, rel=1e-3)
    assert result.metrics["torque"].value == approx(22.42045 * 0.295, rel=1e-4)
    assert result.metrics["peak_power"].value == approx(11, rel=0.1)
    assert codes(result) == {"flow-mismatch"}


def test_the_turbine_of_bachant_and_wosnik(samples, cli):
    options = (
        "--rig prony-brake --map torque=TorqueTrans --map angle=Untitled[deg] --window 13:30 --json "
        "--set rate=2000 --set flow_speed=1 --set swept_area=1 "
        "--set friction_torque=0.4658 --set friction_slope=0.016625"
    )
    [run] = cli("analyze", samples / "turbine/rvat2013_run1.tdms", *options.split()).json["runs"]
    assert run["metrics"]["efficiency"]["value"] == approx(-0.05686, rel=0.01)
    assert run["metrics"]["shaft_speed"]["value"] == approx(6.199, rel=0.001)
    assert "negative-power" in {each["code"] for each in run["warnings"]}


def test_published_expanded_uncertainties(samples):
    rows = pd.read_csv(samples / "turbine/rvat2014_Perf-1.0.csv").query("n_revs > 1")
    got = [
        Uncertain.scattered(row.mean_cp, row.std_cp_per_rev / row.n_revs**0.5, row.n_revs - 1, "Scatter")
        + Uncertain(0.0, {ErrorSource("Instruments", dof=8): row.sys_unc_cp})
        for row in rows.itertuples()
    ]
    assert len(got) > 20
    assert [each.u95 for each in got] == approx(list(rows.exp_unc_cp), rel=1e-6)


def test_a_published_calibration_line(samples):
    points = pd.concat(map(pd.read_csv, sorted(samples.glob("calibration/torque_arm_*.csv"))))
    line = fit_line(points.mean_volts_per_volt.to_numpy(), points.mean_torque.to_numpy())
    assert (line.slope.value, line.intercept.value) == approx((123436.957, -3.208), abs=1e-3)


@pytest.mark.parametrize("name", ["rvat_1.0", "rm2_0.8"])
def test_a_thinned_published_curve_still_holds_its_best_point(samples, name):
    rows = pd.read_csv(samples.parent / f"cases/real/{name}_points.csv").to_numpy()
    best = rows.prod(axis=1).max()
    for step in (2, 3, 4):
        for first in range(step):
            points = [
                Point(*map(Uncertain, (torque, speed, torque * speed))) for speed, torque in rows[first::step]
            ]
            peak = Curve(name, points, None, RIG.settings("")).peak.power
            assert abs(peak.value - best) <= max(peak.u95, 0.03 * best) < 0.12 * best
