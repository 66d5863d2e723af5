"""`python -m ckf_gait_ros.cli`."""

import sys

from ckf_gait_ros.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
