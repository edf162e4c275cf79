"""Whether the winch's good runs hold the truth, on made-up records.

python benchmarks/records_weight_lift.py [COUNT]
"""

import sys
from pathlib import Path

from flumebench.app.rigs.weight_lift import RIG

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from support.untidy_lifts import lift_record
from support.untidy_tally import tally

if __name__ == "__main__":
    print("Power:", tally(RIG, lift_record, range(int(sys.argv[1]) if sys.argv[1:] else 1000)))
