"""The log of changes to the rig, over the trend of the reference runs."""

from PySide6.QtWidgets import QWidget

from ....operation.campaign.campaign import Campaign
from ....operation.campaign.references import effects, trend
from ...widgets.builders import Message, button, column, holder, label, line_edit, row, scrolling
from ...widgets.plot import PlotView


class ChangesView(QWidget):
    def __init__(self, campaign: Campaign) -> None:
        super().__init__()
        self._campaign = campaign
        self.text = line_edit("Change to the rig", hint="What did you change on the rig?")
        self.text.returnPressed.connect(self._log)
        self.message, self.log = Message(), label(wrap=True)
        self.trend = PlotView("Reference runs show here, so that a change that moves the results is seen.")
        entry = row((self.text, 1), button("Log", self._log))
        log = scrolling(holder(column(self.log, None)))
        self.setLayout(column(entry, self.message, (log, 1), (self.trend, 3)))

    def refresh(self) -> None:
        told = reversed(effects(self._campaign))
        self.log.setText(
            "\n".join(f"After run {change.after_run}: {change.text}. {said}" for change, said in told)
        )
        self.trend.show_plot(trend(self._campaign))

    def _log(self) -> None:
        with self.message.catching():
            self._campaign.log_change(self.text.text())
            self.text.clear()
