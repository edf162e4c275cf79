import pytest

from flumebench.app.operation.checklist.procedure import read_procedure
from flumebench.app.rigs.linear_generator import RIG


def go_to(operator, step):
    while operator.step != step:
        if operator.test.logbook.step.kind == "repeat":
            operator.click(operator.checklist.other)
        else:
            unanswered = operator.checklist.entry.isVisible() and not operator.checklist.entry.text()
            operator.finish_step("5" if unanswered else None)


def test_the_pool_procedure_gives_added_mass_and_the_best_load(operator):
    operator.start("linear-generator")
    go_to(operator, "another-load")
    for load in ("400", "1500"):
        operator.press()
        operator.finish_step(load)
        go_to(operator, "another-load")
    go_to(operator, None)
    assert [each.verdict for each in operator.saved_runs(6)] == ["good"] * 6
    summary = operator.test.saved.summary.metrics
    assert summary["added_mass"].value == pytest.approx(15.73, rel=0.03)
    assert 300 < summary["best_load"].value < 500
    panel = operator.window.testing.panel
    assert panel.choosers[0].view.plot.name == "power-load"
    assert "Added mass 15." in panel.found.text() and "Best load" in panel.found.text()


def test_the_bench_procedure_gives_power_from_a_hand(operator):
    operator.start("linear-generator", procedure="Bench test")
    go_to(operator, None)
    (run,) = operator.saved_runs(1)
    assert run.verdict == "good" and run.result.metrics["peak_power"].value > 0.001


def test_the_field_procedure_checks_the_probes_before_it_records():
    steps = read_procedure(RIG.procedures[2], RIG).steps
    before = steps[: [each.kind for each in steps].index("record")]
    assert [
        each.check for each in before if "probe" in (*getattr(each, "channels", ()), *each.only_with)
    ] == [
        "varying",
        "settled",
    ]
