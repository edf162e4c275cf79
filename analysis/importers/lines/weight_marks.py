"""A scale's marks for gross, net and tare: a status where one lasts, and labels where they take turns."""

import re

_WEIGHT = r"(?P<weight>[-+ \d.,]+(?:k?g|lbs?|oz|t))"
_MARKED = (
    re.compile(rf"(?i){_WEIGHT} +(?P<mark>G|N|P?T|gross|net|tare)"),
    re.compile(rf"(?:ST|US),(?P<mark>GS|NT|TR),{_WEIGHT}"),
)
_LABELS = {"G": "gross", "N": "net", "T": "tare", "P": "tare"}  # by the mark's first letter


class WeightMarks:
    """Only the first two marked lines decide. A later change is the operator pressing Tare."""

    def __init__(self) -> None:
        self._first_two: dict[int, str] = {}  # their labels, by line number

    @property
    def take_turns(self) -> bool:
        return len(set(self._first_two.values())) > 1

    def labelled(self, text: str, number: int) -> str:
        """The line with its mark as a label, if it must be kept apart from lines with other marks."""
        marked = _MARKED[0].fullmatch(text) or _MARKED[1].fullmatch(text)
        if not marked:
            return text
        label = _LABELS[marked["mark"][0].upper()]
        if number and len(self._first_two) < 2:
            self._first_two[number] = label
        if self.take_turns or label == "tare":
            return f"{label}: {marked['weight']}"
        return text
