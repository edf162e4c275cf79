"""Checks that judge a run. Each gives a list of findings, which is empty when all is well."""

from .limits import disagreement as disagreement
from .limits import impossible_efficiency as impossible_efficiency
from .limits import too_few_cycles as too_few_cycles
from .limits import too_slow as too_slow
from .sensors import check_signals as check_signals
from .sensors import slack as slack
from .sensors import zero_shift as zero_shift
