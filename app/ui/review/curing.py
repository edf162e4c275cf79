"""What pressing a finding's cure does: make the edit, or show where to make it."""

from typing import TYPE_CHECKING

from ....analysis.core.cure import Cure
from ....analysis.importers.files import READ_FIELDS
from ....analysis.storage.edits import Edit, SavedReading, saved_reading
from ...results.importing import reading_edit

if TYPE_CHECKING:
    from .view import ReviewView


def apply_cure(view: "ReviewView", cure: Cure) -> None:
    """It applies to the chosen runs, as any edit does."""
    library, is_file = view.library, view.importing.suits()
    is_option = cure.kind == "setting" and any(field.name == cure.name for field in READ_FIELDS)
    if cure.kind == "window" and cure.value:
        library.edit(Edit(kind="window", value=[float(end) for end in cure.value.split(":")]))
    elif cure.kind == "window":
        view.tabs.setCurrentWidget(view.traces)
        view.traces.window_row.start.setFocus()
    elif is_option and cure.value:
        saved = saved_reading(library.chosen[0].edits) or SavedReading()
        changed = saved.model_copy(update={"settings": {**saved.settings, cure.name: cure.value}})
        library.edit(reading_edit(changed), list(library.parts(library.chosen)))
    elif cure.value and cure.kind != "rig":
        library.edit(
            Edit(kind="channel" if cure.kind == "column" else "setting", name=cure.name, value=cure.value)
        )
    elif cure.kind == "setting" and not is_option and view.settings.suits():
        view.tabs.setCurrentWidget(view.settings)
        if cure.name in view.settings.form.editors:
            view.settings.form.ask_for(cure.name)
    elif is_file:
        view.tabs.setCurrentWidget(view.importing)
        if is_option:
            view.importing.options.ask_for(cure.name)
    elif view.channels.suits():
        view.tabs.setCurrentWidget(view.channels)
        view.channels.ask_for_column(cure.name)
