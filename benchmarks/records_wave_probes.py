"""How often wave probes give the right answer on untidy records, or say that they cannot.

python benchmarks/records_wave_probes.py [--records 2000] [--first-seed 0]
"""

import argparse
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.wave_records import figures

LEAST = 0.95


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--records", type=int, default=2000, help="half of them have a fault")
    parser.add_argument("--first-seed", type=int, default=0)
    options = parser.parse_args()
    right, good = figures(range(options.first_seed, options.first_seed + options.records))
    print(f"Of the runs judged good, {right:.1%} hold the truth within the larger of their interval and 3%.")
    print(f"Of the clean runs, {good:.1%} are judged good.")
    return int(min(right, good) < LEAST)


if __name__ == "__main__":
    sys.exit(main())
