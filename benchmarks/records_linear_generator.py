"""Whether the buoy's good runs hold the truth, on made-up records.

python benchmarks/records_linear_generator.py [COUNT]
"""

import sys
from pathlib import Path

from flumebench.app.rigs.linear_generator import RIG

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from support.untidy_buoys import decay_record, output_record
from support.untidy_tally import tally

if __name__ == "__main__":
    seeds = range(int(sys.argv[1]) if sys.argv[1:] else 1000)
    print("Mean power:", tally(RIG, output_record, seeds))
    print("Damping ratio:", tally(RIG, decay_record, seeds))
