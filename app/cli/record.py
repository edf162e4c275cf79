"""`flumebench record`"""

import math
from pathlib import Path
from typing import Annotated

from typer import Option

from ...analysis.core.errors import InputError
from ...analysis.storage.folder import RunFolder
from ..operation.connecting import connected
from ..operation.session import RunRequest, Session
from . import options
from .benches import Messages, choose, require_arming
from .main import DONE, FAILED
from .output import print_json, progress_bar


def command(
    duration: Annotated[float, Option(metavar="SECONDS", help="How long to record, from the first sample.")],
    out: Annotated[Path, Option(metavar="RUN", help="The new folder to record into.")],
    rig: options.RigName = "",
    preset: options.PresetName = "",
    assignments: options.Assignments = None,
    bench: options.BenchFile = None,
    simulate: options.Simulate = False,
    fast: options.Fast = False,
    seed: options.Seed = None,
    faults: options.Faults = None,
    note: Annotated[str, Option(metavar="TEXT", help="Kept with the run.")] = "",
    yes: options.Yes = False,
    as_json: options.Json = False,
) -> int:
    """Record one run. It runs no checklist, and never prompts or zeroes."""
    if not 0 < duration < math.inf:
        raise InputError(f"--duration must be a number of seconds above zero, not {duration:g}.")
    chosen = choose(rig, preset, assignments, bench, simulate, fast, seed, faults)
    if not chosen.bench.measures(chosen.rig.reduction.channels):
        raise InputError(f"{bench} has no [channels], so there is nothing to record.")
    require_arming(chosen, chosen.settings, yes)
    messages, request = Messages(), RunRequest(out, duration, note)
    with connected(chosen, armed=yes, record=request, listener=messages.hear) as session:
        with progress_bar() as bar:
            task = bar.add_task(f"Recording {out.name}", total=duration)
            while session.recording:
                if fast:
                    session.wait(min(duration - session.progress.elapsed, 5.0) + 0.05)
                else:  # not `wait`: rows sent in a burst put the bench's time far ahead
                    session.pump(0.1)
                bar.update(task, completed=session.progress.elapsed)
        ending = session.finished
        if ending and ending.status == "failed" and (ending.folder is None or _lacks_a_column(session)):
            raise InputError(ending.reason)
        messages.say(ending.reason if ending else "Interrupted before anything was recorded.")
    messages.say(session.state.alarm)
    if ending is None or ending.folder is None:
        return FAILED
    info = RunFolder(ending.folder).info
    sensors = {channel.device for channel in info.channels.values()}
    rows = sum(stream.rows for name, stream in info.streams.items() if name in sensors)
    if as_json:
        ended = {"status": info.status, "reason": info.reason, "simulated": info.simulated}
        print_json({"run": str(ending.folder), **ended, "rows": rows})
    else:
        kind = "SIMULATED rows" if info.simulated else "rows"
        print(f"{ending.folder}: {info.status}, {rows} {kind} in {info.duration:.1f} s.")
    return DONE if info.status == "complete" and not session.state.alarm else FAILED


def _lacks_a_column(session: Session) -> bool:
    """Where only its lines name an instrument's columns, this mistake in the bench file shows late."""
    sent = {name: health.columns for name, health in session.state.devices.items() if health.columns}
    channels = session.bench.channels.values()
    return any(channel.column not in sent[channel.device] for channel in channels if channel.device in sent)
