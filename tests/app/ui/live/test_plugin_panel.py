from dataclasses import replace

from PySide6.QtWidgets import QLabel

from flumebench.app.operation.setup import Setup
from flumebench.app.rig import load_rig


class Fragile(QLabel):
    calls = 0

    def show_results(self, now, runs):
        self.calls += 1
        if "flow" in now.metrics:
            self.setText(now.format("flow"))
            raise ZeroDivisionError


def test_a_plugins_widget_is_given_the_results_until_it_fails(operator, tmp_path, monkeypatch):
    monkeypatch.setattr("flumebench.app.ui.live.view.resolve_name", lambda _: Fragile)
    operator.test.start(
        Setup(replace(load_rig("logger"), panel="plugin:Fragile"), simulate=True, speed=10), tmp_path
    )
    operator.wait(lambda: "own panel failed" in operator.window.banner.message.text())
    widget = operator.window.testing.panel.widget
    calls = widget.calls
    operator.qtbot.waitSignal(operator.test.live.changed, timeout=60_000).wait()
    assert (widget.text().endswith("m/s"), widget.calls, operator.test.testing) == (True, calls, True)
