import subprocess
import sys
from pathlib import Path

EXAMPLE = Path(__file__).resolve().parents[2] / "examples/control_loop.py"


def test_the_loop_is_active_only_with_valid_fresh_angles_and_needs_no_ros():
    command = [sys.executable, "-X", "importtime", EXAMPLE]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "rclpy" not in result.stderr
    lines = (line.split(" s ", 1) for line in result.stdout.splitlines())
    actions = {float(time): action for time, action in lines}
    assert actions[1.0].startswith("passive")
    assert actions[10.0].startswith("active: left knee")
    assert actions[18.5] == "passive: no fresh samples"
    assert actions[max(actions)].startswith("active")
