"""How much a file may hold. Each limit is checked before the work that it bounds."""

from ..core.errors import InputError

LIMITS = {
    "bytes": 1_000_000_000,
    "bytes when unpacked": 1_000_000_000,
    "columns": 2_000,
    "cells": 200_000_000,
    "data sets": 1_000,
}


def allowance_for(size: int) -> int:
    """The memory that reading a file of this size may ask for, in bytes."""
    return 200_000_000 + 100 * size


def check_limit(count: int, what: str) -> None:
    if count > LIMITS[what]:
        raise InputError(f"It has more than {LIMITS[what]:,} {what}, which is the limit. Split it up.")
