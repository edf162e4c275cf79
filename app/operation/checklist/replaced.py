"""The settings and zeros that a step has replaced, so that they can be put back."""

from __future__ import annotations

from dataclasses import dataclass, field

from ....analysis.core.fields import Value
from ....analysis.core.run_info import StoredValue, restore_settings, store_settings
from ....analysis.core.settings import Settings
from ....analysis.storage.checklist_state import Tick
from ..session import Session


@dataclass
class Replaced:
    """Changes go through this to the session. Each thing's first old value is the one that is kept."""

    session: Session
    settings: dict[str, Value | None] = field(default_factory=dict)
    zeros: dict[str, float] = field(default_factory=dict)

    @classmethod
    def of_tick(cls, session: Session, tick: Tick) -> Replaced:
        stored = {name: value for name, value in tick.earlier.items() if value}
        given = restore_settings(stored, session.settings.fields).given
        return cls(session, {name: given.get(name) for name in tick.earlier}, tick.earlier_zeros)

    def stored(self, name: str) -> dict[str, StoredValue | None]:
        """One setting's old value as a tick keeps it; nothing if it has not been replaced."""
        if name not in self.settings:
            return {}
        earlier = Settings(self.session.settings.fields).updated({name: self.settings[name]})
        return {name: store_settings(earlier).get(name)}

    def set(self, name: str, given: object) -> None:
        before = self.session.settings
        self.session.set(name, given)
        for setting in before.fields:
            if before.get(setting.name) != self.session.settings.get(setting.name):
                self.settings.setdefault(setting.name, before.get(setting.name))

    def zero(self, role: str, seconds: float) -> float | None:
        """As `Session.zero`."""
        before = self.session.bench.channels[role].zero
        drift = self.session.zero(role, seconds)
        self.zeros.setdefault(role, before)
        return drift

    def put_back(self, earlier: Replaced) -> list[str]:
        """Undo what `earlier` replaced, without moving an actuator. Gives the settings that were put back."""
        session = self.session
        for role, zero in earlier.zeros.items():
            channel = session.bench.channels[role]
            session.set_channel(role, channel.model_copy(update={"zero": zero}))
            self.zeros.setdefault(role, channel.zero)
        driven = [name for name in earlier.settings if name in session.bench.actuators]
        names = [
            name
            for name in earlier.settings
            if name not in driven and session.settings.field(name).stale_after not in driven
        ]
        # A control goes first, since changing it takes away what was measured under it.
        for name in sorted(names, key=lambda name: name not in session.rig.controls):
            self.set(name, earlier.settings[name])
        return names
