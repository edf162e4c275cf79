"""The instruments of a bench that is being edited, connected only for looking at."""

from ....devices.acquisition import messages as m
from ....devices.bench import Bench, Device
from ...rig import Rig
from ..session import Session
from .raw_feed import RawFeed


class Connections:
    """Each instrument has a process of its own, so one that fails leaves the others on show.

    Those processes are given no controls, so nothing here can move the rig. Call `pump` often.
    """

    def __init__(self, rig: Rig, feed: RawFeed) -> None:
        self.sessions: dict[str, Session] = {}
        self.test: Session | None = None  # which has the ports, and whose readings are heard instead
        self._rig, self._feed = rig, feed
        self._failures: dict[str, str] = {}

    def connect(self, name: str, device: Device) -> None:
        self.disconnect(name)
        self._feed.lines[name].clear()
        self.sessions[name] = Session(self._rig, "", self._rig.settings(), Bench({name: device}))
        self.sessions[name].subscribe(self._feed.hear)

    def listen_to(self, test: Session) -> None:
        self.test = test
        test.subscribe(self._feed.hear)

    def disconnect(self, *names: str) -> None:
        """When this returns, their ports are free."""
        sessions = [self.sessions.pop(name) for name in names if name in self.sessions]
        for session in sessions:
            session.leave("Disconnected.")
        for session in sessions:
            session.close()
        for name in names:
            self._feed.forget(name)
            self._failures.pop(name, None)

    def close(self) -> None:
        self.disconnect(*self.sessions)
        self._stop_listening()

    def pump(self) -> None:
        for name, session in list(self.sessions.items()):
            session.pump()
            if session.closed:
                self.disconnect(name)
                self._failures[name] = session.closed.error
        if self.test and self.test.closed:
            self._stop_listening()

    def session_of(self, name: str) -> Session | None:
        """The one that reads this instrument, if any does."""
        if self.test and name in self.test.bench.devices:
            return self.test
        return self.sessions.get(name)

    def health(self, name: str) -> m.Health | None:
        session = self.session_of(name)
        return session.state.devices.get(name) if session else None

    def failure(self, name: str) -> str:
        """Why the instrument could not be connected."""
        return self._failures.get(name, "")

    def _stop_listening(self) -> None:
        if test := self.test:
            self.test = None
            test.unsubscribe(self._feed.hear)
            for name in test.bench.devices:
                self._feed.forget(name)
