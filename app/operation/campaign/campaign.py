"""A plan and its folder together: what is done, how good it is, and what comes next."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from ....analysis.core.errors import InputError, unknown
from ....analysis.core.fields import Value, in_sentence
from ....analysis.core.results import Finding, Result, Verdict, has_finding
from ....analysis.core.run import Run
from ....analysis.core.run_info import RunInfo, restore_settings, store_settings
from ....analysis.core.settings import Settings
from ....analysis.core.uncertainty import Uncertain
from ....analysis.storage.edits import Edit, add_edits
from ....analysis.storage.folder import RunFolder
from ....analysis.storage.naming import next_run
from ...results.analyzing import Analysis, analyze, is_sound
from ...results.campaign_verdicts import Repeats, Tag, tag_of
from ..session import RunRequest
from .feasibility import Equipment, load_range
from .ledger import Ledger
from .peak import Search, Trial, search
from .plan import Entry, Plan, PlanRow, parse_plan
from .revising import carried_over, numbered

_KINDS_OF_BENCH = {True: "the simulator", False: "real instruments"}


class Done:
    """The run that counts for an entry."""

    def __init__(self, path: Path, alone: Analysis, repeats: Repeats[Analysis]) -> None:
        self.path, self.alone = path, alone
        self._repeats = repeats
        self._judged: tuple[int, Analysis] | None = None

    @property
    def analysis(self) -> Analysis:
        """Judged beside its repeats only when asked for, so that a new run costs the others nothing."""
        if self._judged is None or self._judged[0] != self._repeats.revision:
            self._judged = self._repeats.revision, self._repeats.judged(self.alone)
        return self._judged[1]


class Campaign:
    """A plan, and the runs of it that its folder holds."""

    def __init__(
        self,
        folder: Path,
        plan: Plan,
        equipment: Equipment,
        shuffle: int | None = None,
        given: Collection[str] = (),
    ) -> None:
        """Begin in `folder`, or go on with what is there. Call `close` to let other programs in.

        A control that the plan leaves out stays as it began, so one `given` anew must agree with that.
        """
        self.plan, self.equipment, self.rig = plan, equipment, equipment.rig
        self.metric = self.rig.reduction.lead_field
        self.done: dict[str, Done] = {}
        self.queue: list[Entry] = []  # every entry in order, but for those that a finished search left over
        self.searches: dict[int, Search] = {}  # by point
        self.revision = 0  # rises with every change, so that a view knows when to draw
        self.next_entry: Entry | None = None  # the first that is pending
        self._entries: dict[str, Entry] = {}  # the plan's, by id, in the order in which they are run
        self._ahead: deque[Entry] = deque()  # the queue from `next_entry` on
        self._repeats = Repeats(is_sound)
        self._tags = self.rig.run_tags(equipment.preset)
        self._attempts: dict[str, list[Path]] = defaultdict(list)
        new = {
            "rig": self.rig.name,
            "preset": Path(equipment.preset).stem,
            "simulated": equipment.bench.simulated,
            "plan": plan.text,
            "shuffle": shuffle,
            "settings": store_settings(_lasting(equipment.settings)),
        }
        self.ledger = Ledger(folder, new)
        try:
            self._refuse_another_bench(shuffle)
            self.base = restore_settings(self.ledger.state.settings, self.rig.reduction.settings)
            self._refuse_moved_controls(given)
            self._adopt(plan)
            self._note_changed_settings()
            for path, info in self.ledger.runs().items():
                self._take(path, info)
            counted = {done.path.name for done in self.done.values()}
            self._save(redo=tuple(name for name in self.ledger.state.redo if name in counted))
        except BaseException:
            self.close()
            raise

    @property
    def pending(self) -> list[Entry]:
        return [entry for entry in self.queue if self.is_pending(entry)]

    @property
    def paths(self) -> list[Path]:
        """Of every attempt, whether it counts or not."""
        return sorted(path for paths in self._attempts.values() for path in paths)

    def is_pending(self, entry: Entry) -> bool:
        done, state = self.done.get(entry.id), self.ledger.state
        return done.path.name in state.redo if done else entry.id not in state.skipped

    def condition(self, entry: Entry) -> dict[str, Value | None]:
        """Each control and plan column. What the plan leaves out is as it was when the campaign began."""
        held = [name for name in self.rig.controls if name in self.base]
        values = {name: self.base.get(name) for name in (*self.plan.settings, *held)}
        values.update(entry.point.values)
        if entry.point.kind == "peak":
            done, found = self.done.get(entry.id), self.searches[entry.point.number]
            load = _load(done, self.rig.load) if done else found.next_load
            values[self.rig.load] = None if load is None else Uncertain(load)
        return values

    def request(self, entry: Entry, unsettled: str = "") -> RunRequest:
        point, values = entry.point, sorted(self.condition(entry).items())
        tag = Tag(
            id=self.ledger.state.id,
            point=point.number,
            repeat=entry.repeat,
            kind=point.kind,
            condition="; ".join(f"{name}={_exactly(value)}" for name, value in values if value is not None),
            unsettled=unsettled,
        )
        label = f"point{point.number}" if point.kind == "test" else point.kind
        return RunRequest(
            next_run(self.ledger.folder, label),
            point.duration,
            point.note,
            tags={
                **self._tags,
                "campaign": tag.model_dump(),
                "supersedes": [path.name for path in self._attempts[entry.id]],
            },
        )

    def add_run(self, path: Path) -> Entry | None:
        """Take in a run that has just ended or been edited. Gives its entry, if it is complete."""
        entry = self._entries.get(self._take(path, RunFolder(path).info))
        if entry and entry.point.kind == "peak":
            self._reckon()
        else:
            self._advance()
        return entry

    def as_revised(self, plan: Plan) -> Plan:
        """`plan`, with its rows numbered as `revise` would number them."""
        attempted = (int(entry.partition(".")[0]) for entry in self._attempts)
        highest = max(*attempted, *(row.number for row in self.plan.points), 0)
        return carried_over(self.plan, plan, highest + 1)

    def revise(self, plan: Plan) -> None:
        """Go on with another plan. A row whose condition is as it was keeps its runs, and none is deleted."""
        state, plan = self.ledger.state, self.as_revised(plan)
        before = {entry.id: entry.point.duration for entry in self.plan.entries()}
        after = {entry.id: entry.point.duration for entry in plan.entries()}
        self.ledger.save(
            plan=plan.text,
            points=tuple(row.number for row in plan.points),
            order=state.order if plan.extends(self.plan) else (),
            skipped=tuple(entry for entry in state.skipped if entry in after),
            durations={
                entry: seconds
                for entry, seconds in state.durations.items()
                if before.get(entry) == after.get(entry)
            },
        )
        self.plan = plan
        self._reckon()

    def skip(self, entry: Entry) -> None:
        """Leave a run out, or think better of redoing it. A search for the peak is skipped as a whole."""
        state, done = self.ledger.state, self.done.get(entry.id)
        if done:
            durations = {other: seconds for other, seconds in state.durations.items() if other != entry.id}
            self._save(redo=tuple(name for name in state.redo if name != done.path.name), durations=durations)
        else:
            self.skip_all([entry])

    def skip_all(self, entries: Sequence[Entry]) -> None:
        """Leave out runs that have not been recorded."""
        ids = [trial for entry in entries for trial in self._with_its_search(entry)]
        self._save(skipped=tuple(dict.fromkeys([*self.ledger.state.skipped, *ids])))

    def redo(self, entry: Entry, seconds: float | None = None) -> None:
        """Put a finished or skipped run back in the queue: for so many `seconds`, or else as planned."""
        state, done = self.ledger.state, self.done.get(entry.id)
        durations = state.durations | ({entry.id: seconds} if seconds else {})
        if done:
            self._save(redo=tuple(dict.fromkeys([*state.redo, done.path.name])), durations=durations)
        else:
            skipped = set(state.skipped) - set(self._with_its_search(entry))
            self._save(skipped=tuple(sorted(skipped)), durations=durations)

    def move(self, entry: Entry, steps: int) -> None:
        ids = [queued.id for queued in self.queue]
        place = min(max(ids.index(entry.id) + steps, 0), len(ids) - 1)
        ids.remove(entry.id)
        self._save(order=(*ids[:place], entry.id, *ids[place:]))

    def overrule(self, entry: Entry, verdict: Verdict, note: str) -> None:
        if not note.strip():
            raise InputError("Give a reason for overruling the verdict.")
        path = self.done[entry.id].path
        add_edits(path, Edit(kind="verdict", value=verdict, note=note.strip()))
        self.add_run(path)

    def log_change(self, text: str) -> None:
        self.ledger.log_change(text)
        self.revision += 1

    def entry_of(self, name: str) -> Entry:
        """The entry whose run is in the folder of this name."""
        entries = {self.done[entry.id].path.name: entry for entry in self.queue if entry.id in self.done}
        if name not in entries:
            raise unknown("run", name, entries)
        return entries[name]

    def close(self) -> None:
        self.ledger.close()

    def _refuse_another_bench(self, shuffle: int | None) -> None:
        state, now = self.ledger.state, self.equipment
        for what, then, given in (
            ("the rig", state.rig, self.rig.name),
            ("the preset", state.preset or "none", Path(now.preset).stem or "none"),
            ("", _KINDS_OF_BENCH[state.simulated], _KINDS_OF_BENCH[now.bench.simulated]),
            ("the shuffle seed", state.shuffle, state.shuffle if shuffle is None else shuffle),
        ):
            if then != given:
                began = f"{what} {'none' if then is None else then}".strip()
                raise InputError(
                    f"The campaign in {self.ledger.folder} began with {began}, not {given}. "
                    "Go on as it began, or start a new one in another folder."
                )

    def _refuse_moved_controls(self, given: Collection[str]) -> None:
        for field in self.rig.control_fields:
            then, now = self.base.get(field.name), self.equipment.settings.get(field.name)
            is_held = field.name in given and field.name not in self.plan.settings
            if is_held and field.editable(then) != field.editable(now):
                raise InputError(
                    f"This campaign began with {in_sentence(field.label)} at {field.format(then)}, "
                    f"not {field.format(now)}. Go on as it began, or start a new one in another folder."
                )

    def _adopt(self, plan: Plan) -> None:
        state = self.ledger.state
        if not plan.extends(parse_plan(state.plan, self.rig)):
            raise InputError(
                f"The campaign in {self.ledger.folder} began with a different plan. Rows may be added at the "
                "end, and repeats raised; make any other change in the window, or start a new campaign."
            )
        if state.points:
            recorded = (tag.point for info in self.ledger.runs().values() if (tag := tag_of(info)))
            free = max(*state.points, *recorded, 0) + 1
            plan = numbered(plan, [*state.points, *range(free, free + len(plan.points))][: len(plan.points)])
            self.ledger.save(plan=plan.text, points=tuple(row.number for row in plan.points))
        else:
            self.ledger.save(plan=plan.text)
        self.plan = plan

    def _note_changed_settings(self) -> None:
        """Log an arm or a depth that is not as it was last time as a change to the rig."""
        then, now = self.base, _lasting(self.equipment.settings)
        changed = [
            field
            for field in now.fields
            if field.name not in (*self.rig.controls, *self.plan.settings)
            and field.editable(then.get(field.name)) != field.editable(now.get(field.name))
        ]
        for field in changed:
            old, new = field.format(then.get(field.name)), field.format(now.get(field.name))
            self.log_change(f"{field.label}: {old} to {new}")
        self.base = then.updated({field.name: now.get(field.name) for field in changed})
        self.ledger.save(settings=store_settings(self.base))

    def _take(self, path: Path, info: RunInfo) -> str:
        """Note an attempt. Gives its entry's id if it is complete, and so now counts."""
        tag = tag_of(info)
        if tag is None:
            return ""
        entry = f"{tag.point}.{tag.repeat}"
        if path not in self._attempts[entry]:
            self._attempts[entry].append(path)
        if info.status != "complete":
            return ""
        if entry in self.done:
            self._repeats.remove(self.done[entry].alone)
        self.done[entry] = Done(path, self._analyzed(path, info), self._repeats)
        self._repeats.add(self.done[entry].alone)
        if not self.rig.reduction.metrics:  # its channels are its only results
            self.metric = self.done[entry].alone.result.lead_field or self.metric
        return entry

    def _analyzed(self, path: Path, info: RunInfo) -> Analysis:
        try:
            return analyze(path)[0].without_samples()
        except InputError as error:  # the run is kept, and the campaign goes on
            result = Result(self.rig.reduction.metrics)
            result.warnings.append(Finding("no-result", error.message, "repeat", cures=error.cures))
            return Analysis(
                Run(path.name, restore_settings(info.settings, self.base.fields), info=info), result
            )

    def _save(self, **changes: object) -> None:
        self.ledger.save(**changes)
        self._reckon()

    def _reckon(self) -> None:
        """Work out the queue afresh."""
        state = self.ledger.state
        peaks = [point for point in self.plan.points if point.kind == "peak"]
        self.searches = {point.number: self._search(point) for point in peaks}
        over = {number for number, found in self.searches.items() if found.next_load is None}
        place = {entry: index for index, entry in enumerate(state.order)}
        entries = sorted(self.plan.entries(state.shuffle), key=lambda entry: place.get(entry.id, len(place)))
        entries = [_lengthened(entry, state.durations.get(entry.id)) for entry in entries]
        self._entries = {entry.id: entry for entry in entries}
        self.queue = [entry for entry in entries if entry.id in self.done or entry.point.number not in over]
        self._ahead = deque(self.queue)
        self._advance()

    def _advance(self) -> None:
        while self._ahead and not self.is_pending(self._ahead[0]):
            self._ahead.popleft()
        self.next_entry = self._ahead[0] if self._ahead else None
        self.revision += 1

    def _search(self, point: PlanRow) -> Search:
        trials: list[Trial] = [
            (_load(done, self.rig.load), None if stalled(done) else metric_of(done, self.metric.name))
            for repeat in range(1, point.repeats + 1)
            if (done := self.done.get(Entry(point, repeat).id))
        ]
        return search(trials, *load_range(self.equipment, point), point.target or 0.0)

    def _with_its_search(self, entry: Entry) -> list[str]:
        if entry.point.kind != "peak":
            return [entry.id]
        return [trial.id for trial in self.queue if trial.point.number == entry.point.number]


def metric_of(done: Done, name: str) -> Uncertain | None:
    """Nothing, from a run that should be repeated."""
    return done.analysis.result.metrics.get(name) if is_sound(done.analysis) else None


def describe(values: Mapping[str, Value | None], settings: Settings) -> str:
    return ", ".join(
        settings.field(name).format(value) for name, value in values.items() if value is not None
    )


def stalled(done: Done) -> bool:
    return has_finding(done.alone.result, "stall")


def _lengthened(entry: Entry, seconds: float | None) -> Entry:
    """A run that is redone for longer is not cut short by its target."""
    if seconds is None:
        return entry
    return replace(entry, point=replace(entry.point, duration=seconds, shortest=seconds))


def _load(done: Done, name: str) -> float:
    return done.alone.run.settings.value(name)


def _lasting(settings: Settings) -> Settings:
    """Without what was measured under one condition."""
    return settings.updated({field.name: None for field in settings.fields if field.stale_after})


def _exactly(value: Value) -> str:
    return f"{value.value:.9g}" if isinstance(value, Uncertain) else str(value)
