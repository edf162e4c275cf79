"""The manual's commands, scripts and files work as printed."""

import math
import runpy
import shlex
import shutil

import pytest

from flumebench.analysis.storage.edits import read_edits
from flumebench.app.operation.checklist.procedure import read_procedure
from flumebench.app.rig import load_rig
from support.manual import DOCS, PAGES, ROOT, blocks

RUNNABLE = [page for page in PAGES if {"sh", "python"} & {language for language, _ in blocks(page)}]


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    """A working folder with the files that the examples name."""
    (tmp_path / "docs").mkdir()
    shutil.copy(DOCS / "rotor-log.csv", tmp_path / "docs")
    shutil.copytree(ROOT / "resources" / "rigs", tmp_path / "resources" / "rigs")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def examples(name, wanted):
    return [text for language, text in blocks(DOCS / name) if language == wanted]


@pytest.mark.parametrize("page", RUNNABLE, ids=lambda page: page.stem)
def test_a_pages_examples_run_in_order(page, checkout, cli, capsys):
    for language, text in blocks(page):
        if language == "csv":
            (checkout / "plan.csv").write_text(text, encoding="utf-8")
        elif language == "python":
            exec(compile(text, page.name, "exec"), {})
            assert capsys.readouterr().out
        elif language == "sh":
            for line in text.splitlines():
                program, *arguments = shlex.split(line)
                assert program == "flumebench"
                assert not {"devices", "--bench"} & set(arguments), "That would reach real ports."
                outcome = cli(*arguments)
                assert outcome.status == 0, f"{line}\n{outcome.err}"
                for option in {"--to", "--out", "--plan"} & set(arguments):
                    assert (checkout / arguments[arguments.index(option) + 1]).exists()


@pytest.mark.parametrize("name", ["other-file.md", "channels.md"])
def test_the_example_file_gives_its_true_peak(name, checkout, cli):
    """Speed falls in a line from 143 rpm to a stall at 2.5 N on 0.1 m, so power peaks at half of each."""
    (command,) = examples(name, "sh")
    (run,) = cli(*shlex.split(command)[1:], "--json").json["runs"]
    assert run["verdict"] == "good"
    assert run["metrics"]["peak_power"]["value"] == pytest.approx(0.25 * 143 * math.tau / 60 / 4, rel=0.01)


def test_the_printed_files_are_read(tmp_path):
    def saved(name, text):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    rig = load_rig("prony-brake")
    preset, bench = examples("set-up.md", "toml")
    (procedure,) = examples("procedures.md", "toml")
    (edits,) = examples("file-formats.md", "json")
    assert rig.settings(str(saved("preset.toml", preset))).value("swept_area") == 1
    assert rig.read_bench(saved("bench.toml", bench)).controls["flow_speed"].max == 1.5
    assert len(read_procedure(saved("procedure.toml", procedure), rig).steps) == 2
    assert [edit.name for edit in read_edits(saved("edits.json", edits).parent)] == ["arm"]


def test_the_api_reference_is_current_and_complete():
    made = runpy.run_path(str(DOCS / "make" / "reference.py"))["page"]()
    assert (DOCS / "api.md").read_text("utf-8") == made, "Run docs/make/reference.py."
    assert [line for line in made.splitlines() if line.endswith(": ")] == []
