"""Both processes' memory over an 8-hour recording, while it is finished, and over 500 runs in the window."""

import os
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from flumebench.app.operation.session import RunRequest
from flumebench.app.operation.setup import Setup
from flumebench.app.rig import load_rig

from . import probes
from .timing import Figure, mb, peak_resident, resident

HOURS, RATE = 8, 100  # slow, so that the live view's buffers fill late
RUNS, RUN_SECONDS, SPEED = 500, 10, 100


def growth(what, early, late):
    return Figure(what, mb(late), f"After the first tenth: {mb(early)}", late / early, at_most=1.1)


def long_recording(folder):
    """With no window, whose fixed cost would make any growth look smaller."""
    with probes.connect(RATE) as session:
        session.record(RunRequest(folder))
        held = []
        for _ in range(10):
            session.wait(HOURS * 360)
            held.append(resident(os.getpid(), session.pid))
        before, rows = resident(session.pid), session.state.devices["board"].rows
        session.finish()
        rise = peak_resident(session.pid, lambda: session.pump() or session.finished) - before
    probes.check_whole(folder, rows)
    samples = rows * 8 * (1 + 2 * len(probes.ROLES))
    return [
        growth(f"After {HOURS} hours of 8 channels at {RATE} Hz", held[0], held[-1]),
        Figure("Rise while finishing that run", mb(rise), f"Its samples: {mb(samples)}", rise / samples),
    ]


def many_runs(folder):
    """Each is recorded, reduced, added to the curves and drawn before the next begins."""
    from .screen import wait, window_testing

    window = window_testing(Setup(load_rig("prony-brake"), "fin-hybrid", simulate=True, speed=SPEED), folder)
    bench, held = window.test, []
    for count in range(1, RUNS + 1):
        bench.session.set("brake_torque", 0.3 * (1 + count % 10))
        bench.session.record(bench.logbook.request(duration=RUN_SECONDS))
        wait(lambda count=count: len(bench.saved.runs) == count)
        held.append(resident(os.getpid(), bench.session.pid))
    bench.end()
    return growth(f"After {RUNS} runs in the window", held[RUNS // 10 - 1], held[-1])


def measure(scratch):
    yield from long_recording(scratch / "long")
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:  # with no freed memory to grow into
        yield fresh.submit(many_runs, scratch).result()
