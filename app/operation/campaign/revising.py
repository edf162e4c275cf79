"""Changing a plan under way. Runs are tagged with their row's number, so a row must keep it."""

from dataclasses import replace
from difflib import SequenceMatcher

from ....analysis.core.uncertainty import Uncertain
from .plan import Plan, PlanRow


def carried_over(old: Plan, new: Plan, first_free: int) -> Plan:
    """`new`, with each row numbered as the old row of the same condition and kind, or else afresh."""
    before, after = [_identity(row) for row in old.points], [_identity(row) for row in new.points]
    # Rows in sequence first, so that each of many identical references stays between its neighbours.
    blocks = SequenceMatcher(None, before, after, autojunk=False).get_matching_blocks()
    origins = {block.b + step: block.a + step for block in blocks for step in range(block.size)}
    moved = sorted(set(range(len(before))) - set(origins.values()))
    numbers = []
    for place, identity in enumerate(after):
        origin = origins.get(place)
        if origin is None:
            origin = next((spare for spare in moved if before[spare] == identity), None)
            moved = [spare for spare in moved if spare != origin]
        if origin is None:
            numbers.append(first_free)
            first_free += 1
        else:
            numbers.append(old.points[origin].number)
    return numbered(new, numbers)


def numbered(plan: Plan, numbers: list[int]) -> Plan:
    rows = zip(plan.points, numbers, strict=True)
    return replace(plan, points=[replace(row, number=number) for row, number in rows])


def _identity(row: PlanRow) -> tuple[str, ...]:
    """Whatever the unit or the order of the columns."""
    values = (
        f"{name}={value.value:.9g}" if isinstance(value, Uncertain) else f"{name}={value}"
        for name, value in sorted(row.values.items())
    )
    return row.kind, *values
