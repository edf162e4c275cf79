"""Faults done to the real program in mid-run. Each raises AssertionError if the program falls short.

The program records numbered rows from a serial line while it runs a pump, in a folder whose name
has spaces and accents. The tests try each fault once; benchmarks/faults.py repeats and counts them.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import psutil
import pytest

from flumebench.analysis.storage.finish import INFO, JOURNAL
from flumebench.analysis.storage.folder import RunFolder
from flumebench.analysis.storage.whole_files import read_whole
from flumebench.devices.acquisition.writer_thread import RESERVE
from support import ways_out
from support.benches import Sketch, acquisition_of, end, freeze, is_gone, lines, press_ctrl_c, program
from support.peers import HAS_PSEUDO_TERMINALS, until
from support.ways_out import RUNNING

RATE = 2000
SHORT, ENDLESS = 1, 600  # seconds to record

# libfaketime 0.9.10 breaks the system call behind time.sleep.
_PLAIN_SLEEP = "import select, time\ntime.sleep = lambda seconds: select.select([], [], [], seconds)\n"
_PLUGINS = """[flumebench.rigs]
broken = support.faulty_plugin:MISSING
smudged = support.faulty_plugin:RIG
"""


@contextmanager
def fresh_tank():
    with tempfile.TemporaryDirectory(prefix="essai à l'eau ") as folder, ways_out.tank(Path(folder)) as tank:
        yield tank


class Trial:
    """One program on a tank."""

    def __init__(self, tank, process):
        self.tank, self.process, self.sketch = tank, process, None
        self.acquisition = until(lambda: acquisition_of(process), 60)

    def feed(self):
        """Until the pump is up to speed, and some rows are on disk."""
        until((self.tank.run / INFO).exists, 60)
        self.sketch = Sketch(self.tank.board, RATE)
        until(lambda: self.tank.has_run and self.sketch.sent > RATE / 4)

    def ends(self, status=None, *words):
        """Both processes go, with the pump safe and no traceback. Gives what was printed."""
        out, err = self.process.communicate(timeout=60)
        until(lambda: is_gone(self.acquisition))
        assert self.tank.is_safe, "the pump was left on"
        assert status in (None, self.process.returncode), (self.process.returncode, err)
        assert all(word in err for word in words), err
        assert "Traceback" not in err, err
        return out


@contextmanager
def trial(tank, duration=ENDLESS, *, window="", **environment):
    """`window` names the rig, for the window in place of `record`."""
    environment["FLUMEBENCH_HOME"] = environment["TMPDIR"] = str(tank.bench.parent)
    with ways_out.recorder(tank, duration, window, environment) as process:
        started = Trial(tank, process)
        try:
            yield started
        finally:
            end(started.acquisition)  # an orphan is no longer its parent's to end


def sound_rows(folder, *statuses, timed=True):
    """How many rows the run has, once every one is known to be right, in order, and there once."""
    run = RunFolder(folder)
    assert run.info.status in statuses, run.info
    if not any(each.rows for each in run.info.streams.values()):
        return 0
    rows = run.stream("board")
    count = np.arange(len(rows["time"]))
    np.testing.assert_array_equal(rows["raw.load"], count)
    np.testing.assert_array_equal(rows["angle"], count / 4)
    np.testing.assert_allclose(rows["force"], 0.002 * count - 1.5, atol=1e-12)
    if timed:
        np.testing.assert_allclose(rows["time"], count / RATE, rtol=0.01, atol=1e-6)
    return len(count)


@dataclass(frozen=True)
class Kill:
    victim: str  # "program", "acquisition" or "both"
    moment: str  # "starting", "recording" or "finishing"
    delay: float  # 0 to 1, of that moment's usual length
    window: bool = False

    @classmethod
    def at_random(cls, random):
        (victim,) = random.choices(["program", "acquisition", "both"], [9, 9, 2])
        (moment,) = random.choices(["starting", "recording", "finishing"], [1, 2, 2])
        return cls(victim, moment, random.random(), random.random() < 0.25)

    def __call__(self, tank):
        """Gives the moment that it really struck at, and the seconds of rows that were sent but not kept."""
        with trial(tank, SHORT, window="prony-brake" * self.window) as it:
            self._wait(it)
            sent, moment = min(it.sketch.sent if it.sketch else 0, SHORT * RATE), _moment(tank.run)
            victims = {"program": [it.process], "acquisition": [it.acquisition]}
            for process in victims.get(self.victim, [it.acquisition, it.process]):
                with suppress(psutil.NoSuchProcess):
                    process.kill()
            if self.victim == "both":
                until(lambda: is_gone(it.process) and is_gone(it.acquisition))
            else:
                if self.window and self.victim == "acquisition":
                    until(lambda: is_gone(it.acquisition) and tank.is_safe)  # unprompted
                    press_ctrl_c(it.process)
                it.ends()
        if not (tank.run / INFO).exists():
            assert not sent
            return moment, 0.0
        rows = sound_rows(tank.run, "recovered", "complete")
        if moment in ("finishing", "finished"):
            assert (rows, RunFolder(tank.run).info.status) == (SHORT * RATE, "complete")
        assert rows >= sent - RATE / 2, f"{sent - rows} rows are missing"
        return moment, max(sent - rows, 0) / RATE

    def _wait(self, it):
        run = it.tank.run
        if self.moment == "starting":
            deadline = time.monotonic() + self.delay
            until(lambda: run.exists() or time.monotonic() > deadline)
        elif self.moment == "recording":
            until((run / INFO).exists, 60)
            it.sketch = Sketch(it.tank.board, RATE)
            until(lambda: it.sketch.sent >= self.delay * SHORT * RATE)
        else:
            it.feed()
            until(lambda: it.sketch.sent > 0.9 * SHORT * RATE)
            deadline = time.monotonic() + 20
            while _moment(run) == "recording" and time.monotonic() < deadline:
                time.sleep(0.0002)  # finishing so short a run takes milliseconds
            time.sleep(0.01 * self.delay**2)


def _moment(run):
    if not (run / INFO).exists():
        return "starting"
    if json.loads(read_whole(run / INFO))["status"] == "recording":
        return "recording"
    return "finishing" if (run / JOURNAL).exists() else "finished"


def damaged_tail(tank, random):
    """Both processes die as in a power cut, which leaves the journal's end cut off or as zeros."""
    with trial(tank) as it:
        it.feed()
        until(lambda: (tank.run / JOURNAL).stat().st_size > 100_000)
        freeze(it.process.pid)
        it.acquisition.kill()
    whole = (tank.run / JOURNAL).read_bytes()
    cut = random.randrange(len(whole) // 2, len(whole))
    counts = []
    for name, tail in {"cut": b"", "zeros": bytes(len(whole) - cut), "whole": whole[cut:]}.items():
        copy = shutil.copytree(tank.run, tank.run.with_name(name))
        (copy / JOURNAL).write_bytes(whole[:cut] + tail)
        counts.append(sound_rows(copy, "recovered"))
    assert counts[0] <= counts[1] <= counts[2]
    assert counts[0] >= counts[2] * cut / len(whole) - RATE / 2


@contextmanager
def small_disk(tank, options):
    disk = tank.run.with_name("disk")
    disk.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", options, "tmpfs", disk]
    if not shutil.which("mount") or subprocess.run(mount, capture_output=True, check=False).returncode:
        pytest.skip("mounting a small disk needs root on Linux")
    try:
        yield replace(tank, run=disk / "run")
    finally:
        subprocess.run(["umount", "--lazy", disk], check=True)


def disk_fills(tank, random):
    with small_disk(tank, f"size={RESERVE + random.randrange(600_000, 800_000)}") as tank, trial(tank) as it:
        it.feed()
        it.ends(1, "more minutes", "nearly full")
        assert not (tank.run / JOURNAL).exists()
        assert sound_rows(tank.run, "failed") > RATE


def disk_is_filled_by_another_program(tank, random):
    with small_disk(tank, f"size={2 * RESERVE}") as tank, trial(tank) as it:
        it.feed()
        time.sleep(random.random())
        sent, filler = it.sketch.sent, tank.run.with_name("filler")
        with suppress(OSError):
            filler.write_bytes(bytes(2 * RESERVE))
        it.ends(1, str(tank.run))
        rows = sound_rows(tank.run, "failed", "recovered")  # while the disk is still full
        filler.unlink()
        assert sound_rows(tank.run, "failed", "recovered") == rows >= sent - RATE / 2


def read_only_folder(tank, _):
    with small_disk(tank, "ro") as tank, trial(tank) as it:
        it.ends(2, "Read-only file system")


def vanished_folder(tank, random):
    if sys.platform == "win32":
        pytest.skip("Windows does not let a folder be deleted while a run is recorded in it")
    with trial(tank) as it:
        it.feed()
        time.sleep(random.random())
        sent = it.sketch.sent
        shutil.rmtree(tank.run)
        out = it.ends(1, "moved, deleted or unplugged", "is now in")
    assert sound_rows(Path(json.loads(out)["run"]), "failed") >= sent - RATE / 2


def unplugging(tank, random):
    with trial(tank) as it:
        it.feed()
        time.sleep(random.random())
        sent = it.sketch.stop()
        tank.board.drain()
        tank.board.hang_up()
        it.ends(1, "Lost 'board'")
    assert sound_rows(tank.run, "failed") == sent


def garbage(tank, random):
    with trial(tank, SHORT) as it:
        until((tank.run / INFO).exists, 60)
        tank.board.write("\n" + lines(0, 100, RATE))
        for first in range(100, SHORT * RATE + 100, 100):
            noise = bytes(random.randrange(128, 256) for _ in range(random.randrange(1, 40)))
            half = lines(first, first + 1, RATE).rpartition(",")[0].encode()
            tank.board.write(random.choice([noise, half, half + noise]) + b"\r\n")
            tank.board.write(lines(first, first + 100, RATE))
        it.ends(0)
    assert sound_rows(tank.run, "complete") == SHORT * RATE
    assert RunFolder(tank.run).info.streams["board"].rejected


def board_reset(tank, random):
    """The board is silent while it starts, prints its banner, and counts time from zero again."""
    with trial(tank, 3) as it:
        it.feed()
        sent = it.sketch.stop()
        time.sleep(pause := random.uniform(0.4, 0.8))
        tank.board.write("Ready\r\n")
        Sketch(tank.board, RATE)
        it.ends(0)
    run = RunFolder(tank.run)
    rows = run.stream("board")
    np.testing.assert_array_equal(rows["raw.load"], [*range(sent), *range(len(rows["time"]) - sent)])
    assert (np.diff(rows["time"]) > 0).all()
    (gap,) = [each for each in run.info.events if each.kind == "gap"]
    assert gap.time == pytest.approx(rows["time"][sent - 1])
    assert gap.value > pause / 2


def clock_jump(tank, random):
    """libfaketime moves the date for the program alone: days forward, and then back."""
    libraries = [str(each) for each in Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1")]
    if not libraries:
        pytest.skip("libfaketime is not installed; .ci/peers installs it on Debian")
    with tempfile.NamedTemporaryFile("w", buffering=1, encoding="ascii") as offset:
        print("-1000d", file=offset)
        faked = {"FAKETIME_TIMESTAMP_FILE": offset.name, "FAKETIME_NO_CACHE": "1"}
        tank.bench.with_name("sitecustomize.py").write_text(_PLAIN_SLEEP, encoding="utf-8")
        faked["PYTHONPATH"] = str(tank.bench.parent)
        with trial(tank, 2, LD_PRELOAD=libraries[0], DONT_FAKE_MONOTONIC="1", **faked) as it:
            it.feed()
            for days in (random.randrange(100, 999), random.randrange(1001, 2000)):
                os.pwrite(offset.fileno(), f"-{days:04}d".encode(), 0)
                time.sleep(0.3)
            it.ends(0)
    assert sound_rows(tank.run, "complete") == 2 * RATE
    info = RunFolder(tank.run).info
    assert time.time() - info.started.timestamp() > 999 * 86400, "the date was not faked"
    assert {each.name for each in info.events} <= {"pump", "brake"}  # polls are missed on a busy machine


def second_copy(tank, _):
    """Another copy tries the same folder, and then the same port. The first must not notice."""
    with trial(tank) as it:
        it.feed()
        record = "record", "--rig", "prony-brake", "--duration", 1
        tries = {"never overwritten": ["--simulate", "--out", tank.run]}
        if HAS_PSEUDO_TERMINALS:  # a socket cannot be locked
            tries["in use by another program"] = ["--bench", tank.bench, "--out", tank.run.with_name("other")]
        for words, more in tries.items():
            with program(*record, *more) as second:
                assert words in second.communicate(timeout=60)[1]
                assert second.returncode == 2
        assert tank.setpoint == RUNNING
        sent = it.sketch.sent
        press_ctrl_c(it.process)
        it.ends(1, "Interrupted")
    assert sound_rows(tank.run, "aborted") >= sent - RATE / 2


def faulty_plugins(tank, _):
    """One rig raises as it loads, and another whenever its panel is painted or given results."""
    log = tank.bench.with_name("state") / "errors.log"
    package = tank.bench.with_name("faulty-1.dist-info")
    package.mkdir()
    (package / "entry_points.txt").write_text(_PLUGINS, encoding="utf-8")
    with trial(tank, window="smudged") as it:
        it.feed()
        until(lambda: log.exists() and all(word in log.read_text("utf-8") for word in ("paint", "results")))
        sent = it.sketch.sent + RATE // 2
        until(lambda: it.sketch.sent > sent + RATE / 2)
        assert tank.setpoint == RUNNING
        press_ctrl_c(it.process)
        shown = it.ends(0)
    assert "Any recording is going on" in shown
    assert "The rig 'broken' could not be loaded" in shown
    assert sound_rows(tank.run, "aborted") >= sent


FAULTS = {
    "A truncated and a zero-filled tail": damaged_tail,
    "The disk fills": disk_fills,
    "Another program fills the disk": disk_is_filled_by_another_program,
    "A read-only folder": read_only_folder,
    "The folder is deleted": vanished_folder,
    "A guarded sensor is unplugged": unplugging,
    "Garbage and half lines": garbage,
    "The board resets": board_reset,
    "The system clock jumps": clock_jump,
    "A second copy on the port and the folder": second_copy,
    "Plugins raise on load and while drawing": faulty_plugins,
}
