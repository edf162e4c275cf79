import shutil
import subprocess
from datetime import UTC, date, datetime

import pytest

from flumebench.analysis.core.channel import Calibration
from flumebench.analysis.core.run_info import Answer, Event
from flumebench.analysis.storage.campaign_state import CampaignState, Change
from flumebench.analysis.storage.checklist_state import ChecklistState
from flumebench.analysis.storage.documents import write_json
from flumebench.analysis.storage.edits import Edit, add_edits
from flumebench.app.results.analyzing import analyze
from flumebench.app.rig import load_rigs
from support.recorded import LOAD_CELL, brake_run, sweep_run, true_power
from support.reports import Page, pdf_pages

AT = datetime(2024, 5, 1, 14, 20, tzinfo=UTC)
MARKUP = r'<script>x</script> <b>belt</b> & {{ 7 * 7 }} $\frac{ $5 "Ремень" λ'
STEPS = (
    Answer(step="arm", title="Measure the arm", outcome="done", text="0.25 m", at=AT),
    Answer(step="zero", title="Zero the cell", outcome="skipped", text="Zeroed at noon", at=AT),
    Answer(step="drain", title="Drain the flume", outcome="done", at=AT),
)
FIT = Calibration(
    date=date(2024, 4, 30),
    method="hanging weights",
    raw=(750, 5740, 10760),
    reference=(0, 10, 20),
    gain_uncertainty=0.001,
    dof=1,
)


@pytest.fixture
def report(cli, tmp_path):
    def make(*arguments, suffix=".html"):
        target = tmp_path / f"report{suffix}"
        outcome = cli("report", *arguments, "--to", target)
        assert outcome.status == 0, outcome.err
        return Page(target) if suffix == ".html" else pdf_pages(target)

    return make


def number(cell):
    return float(cell.split()[0])


def test_a_run_is_reported_whole_in_one_file(report, tmp_path):
    run = brake_run(
        tmp_path / "test" / "run-001",
        cell=LOAD_CELL.model_copy(update={"calibration": FIT}),
        procedure="Brake test",
        checklist=STEPS[:2],
        note=MARKUP,
        events=[Event(time=3.0, kind="mark", text=r"$\frac{ $5")],
    )
    write_json(run.parent / "checklist.json", ChecklistState(rig="x", procedure="Brake test", answers=STEPS))
    add_edits(run, Edit(kind="setting", name="arm", value="0.5 +- 0.005 m", note="Measured again"))
    page = report(run)

    power = page.row("Power")[1]
    assert number(power) == pytest.approx(2 * true_power(4), rel=0.01)
    assert " ± " in power
    arm = next(row for row in page.rows if "systematic" in row and "arm" in row[0].lower())
    assert number(arm[2]) == pytest.approx(0.01 * 40 / 1.96, abs=0.01)  # 1% at 95%, of 40 W
    assert "gain ± 1.3%" in page.row("Force")[2]  # Student's t is 12.7 with one degree of freedom
    assert page.row("Zero the cell")[2:] == ["skipped", "Zeroed at noon"]
    assert page.row("Drain the flume")[2] == "done"  # after the run, so only its folder knows
    assert page.row("Whole run")[1] == MARKUP
    assert "Brake arm set to 0.5 ± 0.005 m: Measured again" in page.text
    assert "η = P / (½ρAU³)" in page.text
    assert any("Residual (N)" in each for each in page.drawings)
    assert any(r"$\frac{ $5" in each and "Time (s)" in each for each in page.drawings)
    assert "script" not in page.tags
    assert all(link.startswith(("data:", "#")) for link in page.links)
    assert "SIMULATED" not in page.text + "".join(page.drawings)


def test_a_run_taken_from_its_folder_says_that_its_checklist_is_partial(report, tmp_path):
    page = report(brake_run(tmp_path / "run-001", procedure="Brake test", checklist=STEPS[:2]))
    assert page.row("Measure the arm")[3] == "0.25 m"
    assert "up to the start of run-001" in page.text


def test_a_campaign_accounts_for_every_run(report, tmp_path):
    folder = tmp_path / "campaign"
    for point, torque in enumerate((1, 2.5, 4, 5.5, 6.5, 3), 1):
        tag = {"id": "a", "point": point, "repeat": 1, "kind": "test", "condition": str(torque)}
        wrong = {"arm": 2.5} if point == 6 else {}
        brake_run(folder / f"run-00{point}", torque, settings=wrong, tags={"campaign": tag}, simulated=True)
    change = Change(text="New belt", after_run=2, at=AT)
    write_json(folder / "campaign.json", CampaignState(id="a", rig="x", plan="", changes=(change,)))
    add_edits(folder / "run-006", Edit(kind="exclude", value=True, note="Wrong arm"))
    add_edits(folder / "run-002", Edit(kind="verdict", value="doubtful", note="Heard it slip"))
    shutil.copytree(folder / "run-001", folder / "run-007")
    (folder / "run-007" / "run.json").write_text("{", encoding="utf-8")
    curve = tmp_path / "cfd.csv"
    doubled = "".join(f"{each / 2},{2 * true_power(each / 2)}\n" for each in range(17))
    curve.write_text(f"torque (N*m),power (W)\n{doubled}", encoding="utf-8")
    page = report(folder, "--curve", curve)

    assert number(page.row("Peak power")[1]) == pytest.approx(20, rel=0.01)
    assert page.row("Wrong arm")[0] == "run-006"
    assert page.row("Heard it slip")[:3] == ["run-002", "good", "doubtful"]
    assert "gives no result" in page.row("run-007")[1]
    assert page.row("New belt")[1] == "After run 2"
    assert "Traces of run-003" in page.text
    assert number(page.text.partition("overall: ")[2]) == pytest.approx(0.5, abs=0.005)
    assert page.drawings and all("SIMULATED" in each for each in page.drawings)


def test_a_hundred_runs_make_a_short_pdf_labelled_on_every_page(report, tmp_path):
    first = brake_run(tmp_path / "runs" / "run-001", seconds=8, simulated=True, note=MARKUP)
    for index in range(2, 101):
        add_edits(
            shutil.copytree(first, first.with_name(f"run-{index:03}")),
            Edit(kind="note", note="A long story. " * 900 + "The end.")
            if index == 2
            else Edit(kind="window", at=AT),
        )
    pages = report(first.parent, suffix=".pdf")
    text = " ".join(pages)
    assert len(pages) <= 16
    assert all("SIMULATED DATA" in page for page in pages)
    assert all(f"run-{index:03}" in text for index in range(1, 101))
    assert text.count(MARKUP) == 1
    assert "end." in text


def test_a_pdf_owns_up_to_text_that_it_cannot_set(report, tmp_path):
    text = " ".join(report(brake_run(tmp_path / "run", note="belt \U0010fffd \x00 slipped"), suffix=".pdf"))
    assert "belt [U+10FFFD] slipped" in text
    assert "The HTML report shows it" in text


@pytest.mark.parametrize("rig", load_rigs()[0], ids=lambda rig: rig.name)
def test_each_rig_reports_the_numbers_that_analyze_gives(rig, cli, report, tmp_path):
    run = tmp_path / "run"
    recorded = cli(
        "record", "--rig", rig.name, "--simulate", "--fast", "--seed", 1, "--duration", 20, "--out", run
    )
    assert recorded.status == 0, recorded.err
    metrics, page = cli("analyze", run, "--json").json["runs"][0]["metrics"], report(run)
    (analysis,) = analyze(run)
    field = analysis.result.lead_field
    assert number(page.row(field.label)[1]) == pytest.approx(
        field.shown(metrics[field.name]["value"]), rel=0.02
    )
    assert all(page.row(name) for name, _ in rig.reduction.formulas if name == field.label)
    assert page.drawings and all("SIMULATED" in each for each in page.drawings)


def test_runs_of_one_name_from_two_folders_are_told_apart(report, tmp_path):
    runs = [brake_run(tmp_path / "monday" / "run-001", 2), brake_run(tmp_path / "friday" / "run-001", 4)]
    page = report(*runs)
    assert [number(page.row(f"{day}/run-001")[1]) for day in ("monday", "friday")] == [2, 4]


def test_a_model_is_set_beside_the_runs(cli, report, tmp_path):
    bench = "--rig", "linear-generator", "--simulate", "--fast", "--seed", 1
    assert cli("record", *bench, "--duration", 20, "--out", tmp_path / "run").status == 0
    page = report(tmp_path / "run", "--model", "buoy")
    assert number(page.text.partition("overall: ")[2]) == pytest.approx(
        1, abs=0.1
    )  # they share their physics
    assert any("Predicted" in each for each in page.drawings)


def test_an_imported_file_is_read_as_told_and_never_overwritten(cli, report, tmp_path):
    source = tmp_path / "logger.html"
    text = "t (s),a (N*m),b (rad/s)\n" + "".join(f"{each / 10},3,{5 + each // 100}\n" for each in range(200))
    source.write_text(text, encoding="utf-8")
    reading = "--rig", "prony-brake", "--map", "torque=a", "--map", "speed=b", "--window", "10:20"
    page = report(source, *reading, "--title", "Fin <1>")
    assert number(page.row("Power")[1]) == pytest.approx(18)
    assert "Fin <1>" in page.text and "Imported from logger.html" in page.text

    for given in (source, tmp_path):
        assert cli("report", given, source, *reading, "--to", source).status == 2
    assert source.read_text(encoding="utf-8") == text


@pytest.mark.parametrize(
    ("target", "more", "message"),
    [
        ("run/run.json", (), "must end in one of: .pdf, .html"),
        ("run/run.json/report.html", (), "Cannot write"),
        ("report.html", ("--model", "foil"), "No model suits"),
        ("report.html", ("--preset", "tandem-foil", "--model", "fool"), "foil:reduced_frequency"),
    ],
)
def test_bad_input_is_one_message_and_writes_nothing(cli, tmp_path, target, more, message):
    run = brake_run(tmp_path / "run")
    before = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    outcome = cli("report", run, "--to", tmp_path / target, *more)
    assert outcome.status == 2 and message in outcome.err
    assert {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()} == before


def test_a_report_opens_with_the_answer_and_leaves_out_what_says_nothing(report, tmp_path):
    tags = {"device": "Red fin", "test": "Monday", "operator": "Group 4"}
    for flow, torque in ((1, 1), (1, 2.5), (1, 4), (1, 5.5), (1, 7), (0.8, 1)):
        run = brake_run(
            tmp_path / "runs" / f"run-{flow}-{torque}", torque, tags=tags, settings={"flow_speed": flow}
        )
        add_edits(
            run, *(Edit(kind="setting", name="swept_area", value=area) for area in ("9 m^2", "0.3 m^2"))
        )
    first, *rest = report(tmp_path / "runs", suffix=".pdf")
    order = [
        "Monday",
        "Group 4",
        "Red fin",
        "Flow speed 0.8 to 1 m/s",
        "Peak power ",
        "Figure 1.",
        "What to distrust",
    ]
    assert sorted(order, key=first.index) == order
    assert number(first.partition("Peak power ")[2]) == pytest.approx(20, rel=0.005)
    assert "Red fin · flow speed 1 m/s." in first and "Torque (N·m)" in first  # the figure's own text
    text = " ".join([first, *rest])
    assert len(rest) < 5 and "0.3 m" in text
    assert not any(
        unwanted in text for unwanted in ("9 m^2", "against flow", "angle of attack", "swept_area")
    )
    images = subprocess.run(["pdfimages", "-list", tmp_path / "report.pdf"], capture_output=True, check=True)
    assert len(images.stdout.splitlines()) == 2  # only its headings: every figure is a drawing


def test_an_outlier_is_distrusted_and_never_featured(report, tmp_path):
    lifts = [(50, 3.0), (50, 3.05), (50, 2.95), (50, 2.0), (30, 3.0), (70, 6.0)]
    table = "mass (g),rise (m),time (s)\n" + "".join(f"{mass},0.3,{seconds}\n" for mass, seconds in lifts)
    (tmp_path / "lifts.csv").write_text(table, encoding="utf-8")
    page = report(tmp_path / "lifts.csv", "--rig", "weight-lift")
    assert number(page.row("Peak power")[1]) == pytest.approx(0.05 * 9.80665 * 0.3 / 3, rel=0.01)
    doubts = page.text.rpartition("What to distrust")[2].partition("Results across")[0]
    assert "row 4" in doubts and "Results of row 4" not in page.text and "Results of row" in page.text


def test_a_sweep_is_reported_by_its_peak(report, tmp_path):
    sweep_run(tmp_path / "runs" / "sweep")
    brake_run(tmp_path / "runs" / "steady", 2)
    page = report(tmp_path / "runs")
    headings = next(row for row in page.rows if {"Run", "Verdict", "Power (W)"} <= set(row))
    cells = dict(zip(headings, page.rows[page.rows.index(headings) + 2], strict=True))
    assert cells["Power (W)"] == "—" and number(cells["Peak power (W)"]) == pytest.approx(20, rel=0.01)


def test_an_added_plot_that_cannot_be_drawn_is_named_and_spoils_nothing(report, tmp_path):
    run = brake_run(tmp_path / "run")
    wrong = [
        "text",
        {"kind": "pie", "names": ["force"]},
        {"kind": "traces", "names": ["gone"]},
        {"kind": "traces", "names": ["force"], "span": [5, 5]},
        {"kind": "curve", "names": ["gone"]},
    ]
    add_edits(run, *(Edit(kind="plot", name=str(index), value=value) for index, value in enumerate(wrong)))
    outside = {"kind": "channels", "names": ["force", "speed"], "span": [90, 99], "degree": 3}
    add_edits(run, Edit(kind="plot", name="outside", value=outside))
    page = report(run)
    assert page.text.count("is left out") == len(wrong) and number(page.row("Power")[1]) == pytest.approx(
        20, rel=0.01
    )


@pytest.mark.parametrize(
    ("preset", "kind"), [("fin-8in", "fin"), ("tandem-foil", "foil"), ("turbine", "turbine")]
)
def test_only_the_formulas_of_the_device_in_hand_are_printed(report, tmp_path, preset, kind):
    page = report(brake_run(tmp_path / "run", preset=preset, seconds=8))
    assert [row[0] for row in page.rows if row[0].startswith("Speed ratio (")] == [f"Speed ratio ({kind})"]
