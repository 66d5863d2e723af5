"""Record PyTorch's outputs for the first shipped network, so that the tests need no PyTorch.

python -m training.probe
"""

from pathlib import Path

import numpy as np
import torch

from ckf_gait_ros.core._observer.features import COUNT
from ckf_gait_ros.core._observer.network import WEIGHTS
from training.fit import Network

PROBE = Path(__file__).resolve().parents[1] / "test/coupled/observer_probe.npz"
_ROWS = 100  # five seconds: enough for an error in the memory to show


def main() -> None:
    network = Network()
    with np.load(WEIGHTS) as stored:
        network.load({name: members[0] for name, members in stored.items()})
    inputs = np.random.default_rng(0).normal(0.0, 0.7, (_ROWS, COUNT)).astype(np.float16)
    with torch.no_grad():
        outputs, _ = network(torch.from_numpy(inputs).float()[:, None])
    np.savez(PROBE, inputs=inputs, outputs=outputs[:, 0].numpy())
    print(f"The outputs are in {PROBE}")


if __name__ == "__main__":
    main()
