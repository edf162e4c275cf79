"""A rig is one declaration. Everything else is generated from it, so no other code names a rig."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from pydantic import JsonValue

from ..analysis.core import plugins
from ..analysis.core.errors import InputError
from ..analysis.core.fields import Field, find
from ..analysis.core.reduction import Reduction
from ..analysis.core.run import Run
from ..analysis.core.settings import Settings
from ..analysis.storage.presets import NamedNumbers, preset_names, read_preset
from ..devices.bench import Bench, read_bench
from ..devices.simulated.simulator import Simulator


class Preset(NamedNumbers):
    """One device's numbers. Its `settings` are facts about the device and rig, never a test condition."""

    description: str = ""
    based_on: str = ""  # the shipped preset that it was saved from, whose models still suit it
    procedure: str = ""  # the checklist that suits it, where that is not the rig's first
    start: dict[str, JsonValue] = {}  # a typical test condition, used where a simulation is given none
    simulator: dict[str, JsonValue] = {}

    def tables(self) -> dict[str, dict[str, JsonValue]]:
        return {"settings": self.settings, "start": self.start}


@dataclass(frozen=True)
class Example:
    """Data that ships with a rig and opens in Review from the first screen."""

    title: str
    path: Path
    preset: str = ""
    roles: Sequence[tuple[str, str]] = ()  # role and column, as --map takes them
    settings: Mapping[str, str] = field(default_factory=dict)
    credit: str = ""
    simulated: bool = False  # `path` is a folder of plans, each named after a preset, to run at first opening


@dataclass(frozen=True, kw_only=True)
class Rig:
    """One way of measuring. Its card, forms, options, checks and reports are generated from this."""

    name: str
    title: str
    description: str
    reduction: Reduction
    simulator: type[Simulator]
    controls: Sequence[str] = ()  # the settings that make a test condition, set by an actuator or by hand
    load: str = ""  # the control against which power has a peak
    unloaded: float | None = None  # the load at which a stalled device starts again, in a campaign
    wave_control: str = ""  # the control that sets how high the waves are, on a rig that makes any
    per_run: Sequence[str] = ()  # the settings that tell of one run, and so are never kept with a device
    readouts: Sequence[str] = ()  # the metrics shown large while testing
    live_seconds: float = 3.0  # how much of the newest data the readouts are reduced from
    live_warnings: Sequence[str] = ()  # the codes of its own warnings that mean something on so little data
    settling: Callable[[Run], str] | None = None  # why the newest data is not yet fit to record, or ""
    presets: Path | None = None  # a folder of TOML files
    default_preset: str = ""  # for a simulation that names none
    procedures: Sequence[Path] = ()
    plans: Sequence[Path] = ()  # test matrices, as CSV
    examples: Sequence[Example] = ()
    panel: str = ""  # module:Class, a widget with `show_results(live, runs)`; only the window imports it
    # Each kind of device that it tests, with the settings that only that kind has.
    kinds: Mapping[str, Sequence[str]] = field(default_factory=dict)
    works_by_hand: bool = False  # it can be run with no instruments at all
    order: int = 100  # among the cards of the first screen
    tools: Mapping[str, str] = field(default_factory=dict)  # a title and module:Class for each dialog

    @property
    def control_fields(self) -> list[Field]:
        """The fields of its controls."""
        return [find(self.reduction.settings, name) for name in self.controls]

    @cached_property
    def preset_names(self) -> list[str]:
        """The names of its shipped presets, the default first."""
        return sorted(preset_names(self.presets), key=lambda name: name != self.default_preset)

    def preset(self, name: str) -> Preset:
        """A shipped preset by name, or a lab's own by the path of its TOML file. No name is no numbers."""
        return read_preset(Preset, name, self.presets, self.reduction.settings)

    def run_tags(self, preset: str) -> dict[str, JsonValue]:
        """What each run must keep of a preset whose file may not travel with it."""
        based_on = self.preset(preset).based_on
        return {"based_on": based_on} if based_on else {}

    def settings(self, preset: str = "", changes: Mapping[str, object] | None = None) -> Settings:
        """The defaults, then the preset's numbers, then `changes`."""
        return Settings(self.reduction.settings, {**self.preset(preset).settings, **(changes or {})})

    def typical(self, preset: str) -> Settings:
        """The preset's numbers, in its typical test condition."""
        return self.settings(preset, self.preset(preset).start)

    def read_bench(self, path: Path) -> Bench:
        """Read a bench file, and check it against this rig."""
        return read_bench(path, self.reduction.channels, self.control_fields, self.reduction.settings)


def rig_names() -> list[str]:
    return sorted(plugins.registered("rig"))


def load_rig(name: str) -> Rig:
    rig = plugins.load("rig", name)
    if not isinstance(rig, Rig):
        raise InputError(f"The plugin '{name}' is not a Rig.")
    return rig


def load_rigs() -> tuple[list[Rig], list[str]]:
    """Every rig that loads, in the order of their cards, and a message for each that does not."""
    rigs, problems = [], []
    for name in rig_names():
        try:
            rigs.append(load_rig(name))
        except InputError as error:
            problems.append(str(error))
    return sorted(rigs, key=lambda rig: (rig.order, rig.title)), problems
