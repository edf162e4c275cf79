"""Review's right side: the chosen runs' verdict, and the operator's say on it."""

from collections import Counter

from ....analysis.core.results import VERDICTS
from ....analysis.storage.edits import Edit
from ..widgets.builders import (
    Message,
    button,
    column,
    combo,
    holder,
    label,
    line_edit,
    row,
    set_caption,
    set_look,
)
from .library import Library
from .page import Page
from .run_status import run_status


class VerdictBox(Page):
    def __init__(self, library: Library) -> None:
        super().__init__(library)
        self._names: list[str] = []
        self.word, self.reason = label(wrap=True), label(look="muted", wrap=True)
        self.reason.setMinimumWidth(1)
        self.overrule = button("Overrule…", lambda: self._ask(overruling=True))
        self.exclude = button("Exclude…", self._exclude, tip="An excluded run is no part of curves and peaks")
        self.choice = combo([*((word.capitalize(), word) for word in VERDICTS), ("Automatic", "")], "Verdict")
        self.note = line_edit("Reason", hint="Why? It goes into the report")
        self.note.returnPressed.connect(self._confirm)
        self.confirm, self.message = button("", self._confirm, "primary"), Message()
        buttons = row(self.choice, None, button("Cancel", self._close), self.confirm)
        self._form = holder(column(self.note, self.message, buttons, margin=8), "card")
        self.setLayout(column(row((self.word, 1), self.overrule, self.exclude), self.reason, self._form))
        self._close()

    def refresh(self) -> None:
        chosen, runs = self.library.chosen, self.library.analyses
        if (names := [outcome.name for outcome in chosen]) != self._names:
            self._names = names
            self._close()
        reason = ""
        if len(chosen) == 1:
            word, look = run_status(chosen[0])
            self.word.setText(word.capitalize())
            reason = chosen[0].set_aside or (runs[0].left_out if runs else "")
            if runs and runs[0].verdict_note:
                reason = f"* Overruled from {runs[0].result.verdict}: {runs[0].verdict_note} {reason}".strip()
        else:
            counts, look = Counter(run_status(outcome)[0].rstrip("*") for outcome in chosen), ""
            self.word.setText(f"{len(chosen)} runs")
            reason = ", ".join(f"{count} {word}" for word, count in counts.most_common())
        set_look(self.word, look)
        self.reason.setText(reason)
        self.reason.setVisible(bool(reason))
        self.overrule.setVisible(bool(runs))
        self.exclude.setVisible(any(not run.set_aside for run in runs))
        set_caption(self.exclude, "Include" if self._all_excluded() else "Exclude…")

    def _all_excluded(self) -> bool:
        return all(run.excluded for run in self.library.analyses)

    def _exclude(self) -> None:
        if self._all_excluded():
            self.library.edit(Edit(kind="exclude", value=False))
        else:
            self._ask(overruling=False)

    def _ask(self, *, overruling: bool) -> None:
        count = len(self.library.chosen)
        verb = "Overrule" if overruling else "Exclude"
        set_caption(self.confirm, verb if count == 1 else f"{verb} {count} runs")
        self.choice.setVisible(overruling)
        self._form.show()
        self.note.setFocus()

    def _confirm(self) -> None:
        note = self.note.text().strip()
        overruling, verdict = self.choice.isVisible(), self.choice.currentData()
        if not note and not (overruling and not verdict):
            self.message.say("Give a reason, for whoever reads this later.")
            return
        edit = Edit(kind="verdict", value=verdict or None) if overruling else Edit(kind="exclude", value=True)
        self.library.edit(edit.model_copy(update={"note": note}))
        self._close()

    def _close(self) -> None:
        self._form.hide()
        self.note.clear()
        self.message.say("")
