import pytest

from flumebench.app import api as fb


def test_each_channels_mean_is_plotted_from_run_to_run(tmp_path):
    for number, kilopascals in enumerate((2, 3, 5), 1):
        rows = "".join(f"{second},{kilopascals + (-1) ** second / 10}\n" for second in range(40))
        (tmp_path / f"{number}.csv").write_text(f"Time (s),Pressure (kPa)\n{rows}", encoding="utf-8")
    (plot,) = fb.analyze(tmp_path, rig="logger").summary.plots
    assert plot.y.heading == "Pressure (kPa)"
    assert plot.series[0].y == pytest.approx([2000, 3000, 5000])
