"""Combining one metric across repeated runs."""

from collections.abc import Sequence

from .uncertainty import Uncertain, mean_of_repeats, weighted_sum


def mean_of_runs(values: Sequence[Uncertain]) -> Uncertain | None:
    """Errors that the runs share stay whole. The random one is their own, or their scatter if more."""
    if not values:
        return None
    own = weighted_sum([1 / len(values)] * len(values), values)
    scatter = mean_of_repeats([value.value for value in values], "Repeats") - own.value
    return own.systematic_only + scatter if scatter.standard > own.random_only.standard else own
