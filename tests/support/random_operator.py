"""A seeded operator who does anything, in any order, to a rig whose every control is a drive.

The judge is the drives' own record of what was written to them.
"""

import random
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from unittest import mock

import tomlkit

from flumebench.analysis.core.errors import InputError
from flumebench.app.operation.campaign import runner as runner_module
from flumebench.app.operation.campaign.campaign import Campaign
from flumebench.app.operation.campaign.plan import parse_plan
from flumebench.app.operation.campaign.runner import Runner
from flumebench.app.operation.connecting import connected, real
from flumebench.app.operation.session import RunRequest
from support.loopback import COMMAND, SETPOINT, START, STOP, Drive, Printer
from support.peers import until

WEIGHTS = {
    "arm": 4,
    "set": 6,
    "zero": 1,
    "rest": 1,
    "record": 2,
    "campaign": 3,
    "pause": 1,
    "trip": 1,
    "unplug": 1,
    "stop": 1,
}


@dataclass
class Wired:
    """A control on a drive of its own."""

    drive: Drive
    table: dict

    def word(self, setting):
        return round(100 * (self.table["scale"] * setting + self.table["offset"]))

    @property
    def is_off(self):
        return not self.drive.running and self.drive.registers.get(SETPOINT, self.word(0)) == self.word(0)

    def check_limits(self):
        """Play back every write. The safe value may lie outside the limits, but never with the motor on."""
        low, high = sorted([self.word(self.table["min"]), self.word(self.table["max"])])
        running, setpoint = False, None
        for _, address, value in list(self.drive.writes):
            if address == COMMAND:
                running = value == START
            else:
                setpoint = value
            allowed = setpoint is not None and low <= setpoint <= high
            assert allowed or (not running and setpoint in (None, self.word(0))), (self.table, setpoint)

    def moves_since(self, count):
        off = {(COMMAND, STOP), (SETPOINT, self.word(0))}
        return [write for write in self.drive.writes[count:] if (write.address, write.value) not in off]


class RandomOperator:
    def __init__(self, rig, folder, seed):
        self.rig, self.folder, self.random = rig, folder, random.Random(seed)
        self.done = []  # what to show when a check fails
        self.runner = None
        self.wired = {}
        self.disarmed_at = {}  # how many writes each drive had had by then; empty while armed
        self._to_mend = []

    def work(self, steps):
        """Gives how many times a drive was started."""
        with self._connected():
            self._note_disarmed()
            actions = [*WEIGHTS, *self.random.choices(list(WEIGHTS), list(WEIGHTS.values()), k=steps)]
            self.random.shuffle(actions)
            for action in actions:
                self.done.append(action)
                with suppress(InputError):  # a refusal is a safe outcome
                    getattr(self, action)()
                self._pass_time(self.random.choice([0.0, 0.02, 0.1]))
                self._check()
            self._mend()
        self._check()
        assert all(wired.is_off for wired in self.wired.values()), self.done
        assert not self.session.state.alarm, self.done
        return sum(wired.drive.written(COMMAND).count(START) for wired in self.wired.values())

    def arm(self):
        if self._to_mend and self.random.random() < 0.3:
            self.session.arm()  # it must refuse, so the drives are still held to being off
            self._pass_time(0.0, lambda: not self.session.armed)
            return
        self._mend()
        self._check()
        self.disarmed_at = {}
        self.session.arm()

    def set(self):
        for name, wired in self.wired.items():
            setting = self.random.choice([0, self._setting(name), self._setting(name), self._setting(name)])
            self.session.set(name, 1.1 * wired.table["max"] if self.random.random() < 0.05 else setting)

    def zero(self):
        if not (self.runner and self.runner.running):
            for name in self.wired:
                self.session.set(name, 0)
            self._pass_time(0.0, self._reachable_are_off)

    def rest(self):
        if not (self.runner and self.runner.running):
            self.session.rest()
            self._pass_time(0.0, self._reachable_are_off)

    def record(self):
        self.session.record(RunRequest(self.folder / f"run-{len(self.done)}", 0.2))

    def campaign(self):
        if not (self.runner and self.runner.campaign.pending):
            self._close_campaign()
            cells = [*map(self._setting, self.wired), 0.1]
            plan = parse_plan(f"{','.join([*self.wired, 'duration'])}\n{','.join(map(str, cells))}", self.rig)
            campaign = Campaign(self.folder / f"campaign-{len(self.done)}", plan, self.session)
            self.runner = Runner(campaign, self.session)
        self.runner.resume()
        if self.random.random() < 0.5:
            self._pass_time(0.0, lambda: not self.runner.running)
            if not self.runner.problem:
                assert self._reachable_are_off(), self.done

    def pause(self):
        if self.runner:
            self.runner.pause()

    def trip(self):
        if not self._to_mend:
            healthy = self.board.line
            _, comma, others = healthy.partition(",")
            self.board.line = self.random.choice(["500", "-500", "ovf", "inf", "9.9E37"]) + comma + others
            self._to_mend.append(lambda: setattr(self.board, "line", healthy))
            self._await_disarming()

    def unplug(self):
        if not self._to_mend:
            peer = self.random.choice([self.board, *(wired.drive for wired in self.wired.values())])
            peer.unplug()
            self._to_mend.append(peer.plug_in)
            self._await_disarming()

    def stop(self):
        self.session.stop()
        if self.runner:
            self.runner.interrupt("STOP was pressed.")
        self._await_disarming()

    def _setting(self, name):
        table = self.wired[name].table
        return round(self.random.uniform(table["min"] + 0.001, table["max"] - 0.001), 4)

    def _await_disarming(self):
        self._pass_time(0.15, lambda: not self.session.armed and self._reachable_are_off())
        if not self.disarmed_at:
            self._note_disarmed()

    def _note_disarmed(self):
        self.disarmed_at = {name: len(wired.drive.writes) for name, wired in self.wired.items()}

    def _reachable_are_off(self):
        return all(wired.is_off for wired in self.wired.values() if wired.drive.plug_in not in self._to_mend)

    def _mend(self):
        def is_well():
            state = self.session.state
            return not (state.unsafe or any(health.problem for health in state.devices.values()))

        if self._to_mend:
            self._to_mend.pop()()
            self._pass_time(0.15, is_well)

    def _check(self):
        for name, wired in self.wired.items():
            wired.check_limits()
            if self.disarmed_at:
                assert not wired.moves_since(self.disarmed_at[name]), self.done

    def _pass_time(self, seconds, condition=lambda: True):
        end = self.session.now + seconds

        def has_passed():
            self.session.pump()
            if self.runner:
                self.runner.tick()
            assert not self.session.closed, (self.session.closed, self.done)
            return self.session.now >= end and condition()

        until(has_passed)

    def _close_campaign(self):
        if self.runner:
            self.runner.close()
            self.runner.campaign.close()
            self.runner = None

    def _wire(self, field, drive):
        """Any gain and offset, of either sign, that keep the drive between 0 and 60 Hz."""
        highest = min(self.random.uniform(0.5, 2), field.maximum or 2)
        at_zero, at_highest = self.random.choice([0, self.random.uniform(0, 50)]), self.random.uniform(5, 60)
        table = {
            "target": f"{field.name}.setpoint",
            "unit": field.unit,
            "scale": (at_highest - at_zero) / highest,
            "offset": at_zero,
            "min": self.random.choice([0, 0.3 * highest]),
            "max": highest,
        }
        if self.random.random() < 0.5:
            table["rate"] = self.random.uniform(5, 20)
        return Wired(drive, table)

    def _bench_file(self):
        roles = [group[0] for group in self.rig.reduction.needs]
        units = {role: self.rig.reduction.channel(role).unit for role in roles} or {"thrust": "N"}
        self.board.line = ",".join("1.{n}" for _ in units)
        channels = {name: {"source": f"board.{name}", "unit": unit} for name, unit in units.items()}
        guard = self.random.choice([-1, 1]) * self.random.uniform(0.5, 2)
        channels[next(iter(units))] |= {"scale": guard, "trip_above": 100, "trip_below": -100}
        drives = {name: wired.drive.table | {"timeout": 2} for name, wired in self.wired.items()}
        document = {
            "devices": {"board": self.board.table | {"columns": list(units)}, **drives},
            "channels": channels,
            "controls": {name: wired.table for name, wired in self.wired.items()},
        }
        path = self.folder / "bench.toml"
        path.write_text(tomlkit.dumps(document), encoding="utf-8")
        return path

    @contextmanager
    def _connected(self):
        with ExitStack() as stack:
            stack.enter_context(mock.patch.multiple(runner_module, CALMING=0, SETTLING=0, WAVES_ARRIVING=0))
            stack.enter_context(mock.patch.object(runner_module, "_LOOK_EVERY", 0.01))
            self.board = stack.enter_context(Printer())
            for field in self.rig.control_fields:
                self.wired[field.name] = self._wire(field, stack.enter_context(Drive()))
            rig = replace(self.rig, settling=None)  # the board's numbers are no physics
            chosen = real(rig, rig.default_preset, dict.fromkeys(rig.controls), self._bench_file())
            stack.callback(self._close_campaign)
            self.session = stack.enter_context(connected(chosen, catch_signals=False))
            yield
