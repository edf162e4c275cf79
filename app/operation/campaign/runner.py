"""Working through a campaign's queue. The window's timer and the command's loop both tick it."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Mapping

from ....analysis.core.errors import InputError
from ....analysis.core.fields import Value, in_sentence
from ....analysis.core.uncertainty import Uncertain
from ....analysis.waves.fields import PROBE
from ....devices.acquisition import messages as m
from ..checklist import checks
from ..session import RunRequest, Session
from .campaign import Campaign, stalled
from .feasibility import CALMING, SETTLING, WAVES_ARRIVING, built_in
from .plan import Entry, Plan
from .stalls import skip_beyond
from .stopping import Stopper

PATIENCE = 120.0  # seconds to wait for a steady rig, before recording all the same and flagging the run
_LOOK_EVERY = 0.5

Steps = Iterator[None]  # yields wherever it has to wait


class Runner:
    """Only `wait` blocks. It begins paused, and whatever goes wrong pauses it with a `problem`.

    It rests the rig when it ends or has a problem, since nobody may be watching then. One that
    `spares_stalls` skips the loads that a stall has shown to be too heavy; any other runs all that is listed.
    """

    def __init__(self, campaign: Campaign, session: Session, *, spares_stalls: bool = True) -> None:
        self.campaign, self.session = campaign, session
        self._spares_stalls = spares_stalls
        self.entry: Entry | None = None  # the one under way
        self.status = self.problem = ""
        self.prompt = ""  # what the operator must do, and then `confirm`
        self.progress: float | None = None
        self.pausing = False  # once the run being recorded has ended
        self.saving = False
        self.outgrown = False  # the next run needs a simulator built with other settings
        self.recorded: deque[Entry] = deque()  # completed, for whoever wants to take them and say so
        self._steps: Steps | None = None
        self._stalled = False  # in the latest run
        self._request: RunRequest | None = None
        self._hands_known = True
        self._rested: set[str] = set()
        self._unsettled = ""
        session.subscribe(self.hear)

    @property
    def running(self) -> bool:
        return self._steps is not None

    @property
    def recording(self) -> bool:
        return self._request is not None and self.session.recording is self._request

    def resume(self) -> None:
        if not self.session.connected:
            raise InputError("The instruments are not connected.")
        moved = {*self.campaign.plan.settings, *self.campaign.base} & self.session.bench.actuators.keys()
        if moved and not self.session.armed:
            raise InputError("The rig is not armed. Arm it first.")
        self.pausing, self.problem = False, ""
        self._steps = self._steps or self._work()

    def pause(self) -> None:
        """A run being recorded is finished first. The rig stays as it is."""
        if self.recording:
            self.pausing = True
        else:
            self._halt()

    def interrupt(self, reason: str) -> None:
        """The rig has been stopped, and the operator may have turned things off by hand as well."""
        self._hands_known = False
        self._rested.update(self.session.bench.actuators)
        if self.running:
            self._halt(reason)

    def confirm(self) -> None:
        self.prompt = ""

    def skip(self, entry: Entry) -> None:
        self.campaign.skip(entry)
        if self.entry and not self.campaign.is_pending(self.entry):
            carry_on = not self.pausing
            self._halt("The operator skipped this run.")
            self.problem, self._steps = "", self._work() if carry_on else None

    def revise(self, plan: Plan) -> None:
        """A run being recorded ends as it began. One that is only being set up gives way to the new plan."""
        self.campaign.revise(plan)
        if self.running and not self._request and self.entry != self.campaign.next_entry:
            self._halt()
            self._steps = self._work()

    def tick(self) -> None:
        if self._steps is None:
            return
        try:
            next(self._steps)
        except StopIteration:
            self._halt()
        except InputError as error:
            self._halt(str(error))
            if self.session.armed and not self.outgrown:
                self.session.rest()

    def wait(self, seconds: float) -> None:
        """For a loop with no timer, between ticks. An unpaced simulator stands still for the disk."""
        if self.saving:
            self.session.pump(0.05)
        elif self.running:
            self.session.wait(seconds)

    def close(self) -> None:
        self._halt("The campaign was closed.")
        self.session.unsubscribe(self.hear)

    def _halt(self, problem: str = "") -> None:
        if self.recording and self.session.connected:
            self.session.finish("aborted", problem)
        self._steps = self.entry = self.progress = None
        self.status = self.prompt = ""
        self.pausing = self.saving = False
        self.problem = problem

    def hear(self, report: m.Report) -> None:
        """Follow the session, to which it is subscribed until `close`."""
        match report:
            case m.Stopped(reason):
                self.interrupt(reason)
            case m.Closed(error):
                self.interrupt(error or "The bench was disconnected.")
            case m.Finished(folder) if self._request:
                self._request = None
                if folder and (entry := self.campaign.add_run(folder)):
                    self.recorded.append(entry)
                    self._stalled = stalled(self.campaign.done[entry.id])
                    if self._spares_stalls:
                        skip_beyond(self.campaign, entry)

    def _work(self) -> Steps:
        while not self.pausing:
            yield from self._after_other_recordings()
            self.entry = self.campaign.next_entry
            if self.entry is None:
                break
            yield from self._set_up(self.entry)
            if self.campaign.next_entry == self.entry and not self.session.recording:
                yield from self._record(self.entry)
            yield
        if self.campaign.next_entry is None and self.session.armed:
            yield from self._rest()

    def _after_other_recordings(self) -> Steps:
        while self.session.recording or self._request:
            self.status = "Waiting for the run being recorded to end"
            yield

    def _set_up(self, entry: Entry) -> Steps:
        wanted = self.campaign.condition(entry)
        if fixed := built_in(self.session, wanted):
            self.outgrown = True
            setting = in_sentence(self.session.settings.field(fixed[0]).label)
            raise InputError(f"The simulator was started with another {setting}, and cannot change it.")
        self._unsettled, self.progress = "", None
        rig = self.session.rig
        if rig.wave_control in wanted:
            yield from self._calm(wanted)
        if rig.unloaded is not None and self._needs_starting(wanted):
            yield from self._set({**wanted, rig.load: Uncertain(rig.unloaded)})
            yield from self._settle("Starting unloaded", self._blind_wait(SETTLING))
        yield from self._set(wanted)
        self._hands_known = True
        blind = self._blind_wait(WAVES_ARRIVING if rig.wave_control else SETTLING)
        yield from self._settle("Settling", max(entry.point.settle, blind))
        self._insist_on(wanted)

    def _calm(self, wanted: Mapping[str, Value | None]) -> Steps:
        """Turn the waves off, and wait for still water."""
        session = self.session
        waves = session.rig.wave_control
        if waves in session.bench.actuators:
            yield from self._rest(waves)
        else:
            # Its stroke is set by hand, so whatever drives it must stand still first.
            if driven := [name for name in wanted if name in session.bench.actuators]:
                yield from self._rest(*driven)
            yield from self._set({waves: Uncertain(0.0)})
        yield from self._settle("Calming the tank", self._blind_wait(CALMING))

    def _needs_starting(self, wanted: Mapping[str, Value | None]) -> bool:
        """Whether to take the load off first. A lift-type rotor neither starts nor recovers under load."""
        rig = self.session.rig
        load = wanted.get(rig.load)
        if not isinstance(load, Uncertain) or load.value == rig.unloaded:
            return False
        if rig.load not in self.session.bench.actuators:  # spare the operator two more turns of the brake
            return self._stalled
        others = [name for name in rig.controls if name != rig.load]
        return self._stalled or any(self._differs(name, wanted.get(name)) for name in others)

    def _set(self, wanted: Mapping[str, Value | None]) -> Steps:
        """Ask for what is set by hand while nothing new is moving, and then set the rest."""
        session = self.session

        def order(name: str) -> tuple[bool, bool]:
            """The waves come last, but for what is measured in them."""
            return bool(session.settings.field(name).stale_after), name == session.rig.wave_control

        names = sorted(wanted, key=order)
        instructions = [self._instruction(name, wanted[name]) for name in names]
        self.prompt = "\n".join(line for line in instructions if line)
        by_hand = bool(self.prompt)
        while self.prompt:
            self.status = "Waiting for you"
            yield
        for name in names:
            value, is_actuator = wanted[name], name in session.bench.actuators
            is_off = name in self._rested  # though its setting may read the same
            if value is None and is_actuator:
                session.rest(name)
            elif value is None or is_off or self._differs(name, value):
                session.set(name, value)
            self._rested.discard(name)
        if by_hand:
            session.note_change()

    def _differs(self, name: str, value: Value | None) -> bool:
        declared = self.session.settings.field(name)
        return value is not None and declared.editable(value) != declared.editable(
            self.session.settings.get(name)
        )

    def _instruction(self, name: str, value: Value | None) -> str:
        declared, is_control = self.session.settings.field(name), name in self.session.rig.controls
        in_doubt = is_control and not self._hands_known
        if value is None or declared.stale_after or not (in_doubt or self._differs(name, value)):
            return ""
        if is_control:
            return self.session.instruction(name, value)
        return f"By hand: set {in_sentence(declared.label)} to {declared.format(value)}."

    def _blind_wait(self, usual: float) -> float:
        """With nothing to watch, only time can settle the rig."""
        session = self.session
        has_eyes = not session.rig.wave_control or checks.roles_on_bench(session, [PROBE.name])
        return 0.0 if session.rig.settling and has_eyes else usual

    def _settle(self, doing: str, least: float) -> Steps:
        session, began = self.session, self.session.now
        while True:
            left = session.changed_at + least - session.now
            why = f"{left:.0f} s to go" if left > 0 else checks.unsettled(session)
            if not why:
                return
            if session.state.ramping:  # a slow ramp is no failure to settle
                began = session.now
            elif session.now - began > least + PATIENCE:
                self._unsettled = why
                return
            self.status, looked = f"{doing}: {why[0].lower()}{why[1:]}", session.now
            while session.now < looked + _LOOK_EVERY:
                yield

    def _record(self, entry: Entry) -> Steps:
        session, point, wanted = self.session, entry.point, self.campaign.condition(entry)
        stopper = Stopper.of(point, session.rig.reduction, self.campaign.metric)
        request = self.campaign.request(entry, self._unsettled)
        session.record(request)
        self._request, started = request, False
        while self._request:
            elapsed = session.progress.elapsed
            has_ended = started and session.state.progress is None
            self.saving = self.saving or has_ended or elapsed >= point.duration
            started = started or session.progress.start is not None
            if self.saving:
                self.status = "Saving"
            else:
                self._insist_on(wanted)
                if stopper and stopper.is_enough(elapsed, session.so_far):
                    session.finish()
                    self.saving = True
                self.progress = elapsed / point.duration
                self.status = (
                    f"Recording: {elapsed:.0f} of {point.duration:g} s{stopper.news if stopper else ''}"
                )
            yield
        self.saving = False
        if session.finished and session.finished.status != "complete":
            raise InputError(session.finished.reason or "The run did not complete.")

    def _insist_on(self, wanted: Mapping[str, Value | None]) -> None:
        for name in self.session.rig.controls:
            if self._differs(name, wanted.get(name)):
                raise InputError(
                    f"{self.session.settings.field(name).label} was changed from the plan's value."
                )

    def _rest(self, *controls: str) -> Steps:
        """Turn actuators off, and wait until they confirm it. If one does not, the rig is stopped."""
        self.session.rest(*controls)
        self._rested.update(controls or self.session.bench.actuators)
        while self.session.moving:
            self.status = "Turning the rig off"
            yield
        if self.session.state.alarm:
            raise InputError(self.session.state.alarm)
