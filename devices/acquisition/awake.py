"""Keeping the computer from going to sleep."""

import threading


class Awake:
    """Holds off sleep from a thread of its own, since asking the system can take seconds."""

    def __init__(self) -> None:
        self._release: threading.Event | None = None

    def keep(self, wanted: bool) -> None:
        if wanted and not self._release:
            self._release = threading.Event()
            threading.Thread(target=_hold, args=[self._release], daemon=True).start()
        elif self._release and not wanted:
            self._release.set()
            self._release = None


def _hold(release: threading.Event) -> None:
    from wakepy import keep

    # A Windows laptop with Modern Standby sleeps as soon as its display goes off, so that is held on too.
    with keep.running(on_fail="pass"), keep.presenting(on_fail="pass"):
        release.wait()
