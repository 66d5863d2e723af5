"""What got worse since the last release: python benchmarks/compare.py [PATTERN...] [--help]."""

import sys

from comparison.command import main

if __name__ == "__main__":
    sys.exit(main())
