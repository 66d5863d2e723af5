"""The observer's network in PyTorch, and fitting it."""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np
import torch
from numpy.random import Generator
from numpy.typing import NDArray
from torch import Tensor, nn

from ckf_gait_ros.core._observer.features import COUNT
from ckf_gait_ros.core._observer.learned import LEAST_SCALE
from ckf_gait_ros.core._observer.network import ACTIVITIES, LAYERS, MEANS, OUTPUTS, WIDTH
from training.sequences import WINDOW, TrainingSequence

_LANES = 64
_RATE, _MOMENTUM, _DECAY = 4e-3, 0.95, 0.03
_EXACT_SHARE = 0.06  # of the steps, at the end, are in single precision as the kernel is
# The thighs are what the observer is for. Then the hips' velocity, the ankles', and the tilts.
_WEIGHTS = torch.tensor([2.0] * 2 + [0.4, 0.4, 1.0] + [0.12] * 6 + [0.15, 0.15, 0.02] * 3)
_ACTIVITY_WEIGHT = 2.0

State = tuple[Tensor, Tensor]
Layers = dict[str, NDArray[np.float16]]


class Network(nn.Module):
    """As `core/_observer/network.py`: a dense layer, an LSTM, and two more dense layers."""

    def __init__(self) -> None:
        super().__init__()
        self.first = nn.Linear(COUNT, WIDTH)
        self.memory = nn.LSTM(WIDTH, WIDTH)
        self.second = nn.Linear(2 * WIDTH, WIDTH)
        self.last = nn.Linear(WIDTH, OUTPUTS)
        # Start with memories of up to half a minute, and no opinion.
        lasting = torch.log(1.0 + torch.logspace(-0.5, 2.8, WIDTH))
        self.state_dict()["memory.bias_ih_l0"][: 2 * WIDTH] = torch.cat((-lasting, lasting))
        self.last.weight.data *= 0.1

    def forward(self, inputs: Tensor, state: State | None = None) -> tuple[Tensor, State]:
        """(rows, lanes, COUNT) in; the means, the logarithms of their scales, and logits out."""
        seen = self.first(inputs).relu()
        remembered, state = self.memory(seen, state)
        hidden = self.second(torch.cat((seen, remembered), dim=-1)).relu()
        with torch.autocast("cpu", enabled=False):
            return self.last(hidden.float()), state

    def layers(self) -> Layers:
        """For each layer one matrix, with a row for each input and the bias as the last row."""
        part = self.state_dict()
        part["memory.weight"] = torch.hstack([part[f"memory.weight_{k}_l0"] for k in ("ih", "hh")])
        part["memory.bias"] = part["memory.bias_ih_l0"] + part["memory.bias_hh_l0"]
        return {
            name: torch.vstack((part[f"{name}.weight"].T, part[f"{name}.bias"])).half().numpy()
            for name in LAYERS
        }

    def load(self, layers: Layers) -> None:
        """Take what `layers` gave."""
        part = {"memory.bias_hh_l0": torch.zeros(4 * WIDTH)}
        for name, matrix in layers.items():
            rows = torch.from_numpy(matrix).float()
            part[f"{name}.weight"], part[f"{name}.bias"] = rows[:-1].T, rows[-1]
        part["memory.bias_ih_l0"] = part.pop("memory.bias")
        halves = part.pop("memory.weight").chunk(2, dim=1)
        part["memory.weight_ih_l0"], part["memory.weight_hh_l0"] = halves
        self.load_state_dict(part)


class _Muon(torch.optim.Optimizer):
    """PyTorch's own works in bfloat16, which takes a third of the time where that is emulated."""

    @torch.no_grad()
    def step(self, closure: None = None) -> None:
        (group,) = self.param_groups
        for weights in group["params"]:
            momentum = self.state[weights].setdefault("momentum", torch.zeros_like(weights))
            change = weights.grad.lerp(momentum.lerp_(weights.grad, 1.0 - _MOMENTUM), _MOMENTUM)
            change /= change.norm() + 1e-7
            for _ in range(5):  # Newton-Schulz steps bring every singular value near 1
                gram = change.T @ change
                change = 3.4445 * change + change @ (2.0315 * gram @ gram - 4.775 * gram)
            weights *= 1.0 - group["lr"] * _DECAY
            weights -= group["lr"] * 0.2 * max(weights.shape) ** 0.5 * change  # as large as Adam's


def fit(sequences: Sequence[TrainingSequence], steps: int, random: Generator) -> Network:
    torch.manual_seed(int(random.integers(2**31)))
    torch.set_num_threads(1)  # more threads gain little at this size, and change the rounding
    torch.set_flush_denormal(True)
    network = Network()
    inner = [p for name, p in network.named_parameters() if p.ndim == 2 and "last" not in name]
    others = [p for p in network.parameters() if all(p is not q for q in inner)]
    optimisers = [
        _Muon(inner, {"lr": _RATE}),
        torch.optim.AdamW(others, 0.5 * _RATE, betas=(0.9, 0.98), weight_decay=0.0),
    ]
    schedules = [
        torch.optim.lr_scheduler.LambdaLR(each, lambda n: min((n + 1) / 100, 1.0 - n / steps))
        for each in optimisers
    ]
    quick = torch.cpu._is_avx512_bf16_supported()
    state = torch.zeros(1, _LANES, WIDTH), torch.zeros(1, _LANES, WIDTH)
    recent = np.zeros(3)
    for step, (inputs, answers, activities, goes_on) in enumerate(
        islice(_batches(sequences, random), steps)
    ):
        state = state[0].detach().float() * goes_on, state[1].detach().float() * goes_on
        with torch.autocast("cpu", torch.bfloat16, quick and step < (1 - _EXACT_SHARE) * steps):
            outputs, state = network(inputs, state)
        loss, figures = _loss(outputs, answers, activities)
        network.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(network.parameters(), 2.0)
        for optimiser, schedule in zip(optimisers, schedules, strict=True):
            optimiser.step()
            schedule.step()
        recent += figures
        if step % 500 == 499:
            text = "loss {:.2f}, thighs {:.2f}°, activity {:.1%}".format(*recent / 500)
            print(f"Step {step + 1} of {steps}: {text}", flush=True)
            recent[:] = 0.0
    return network


def _loss(outputs: Tensor, answers: Tensor, activities: Tensor) -> tuple[Tensor, list[float]]:
    """Laplace's likelihood for the means, and cross-entropy for the activity."""
    used = activities >= 0
    means, log_scales, logits = outputs[used].split((MEANS, MEANS, ACTIVITIES), dim=-1)
    errors, scales = (means - answers[used]).abs(), LEAST_SCALE + log_scales.clamp(max=3.0).exp()
    # Weighting by the root of the scale keeps the hard moments from being given up on.
    effort = (scales.detach() / 0.05).sqrt()
    loss = ((effort * (errors / scales + scales.log())).mean(dim=0) * _WEIGHTS).sum()
    loss = loss + _ACTIVITY_WEIGHT * nn.functional.cross_entropy(logits, activities[used])
    right = (logits.argmax(dim=-1) == activities[used]).float().mean()
    return loss, [loss.item(), errors[:, :2].mean().rad2deg().item(), right.item()]


def _batches(
    sequences: Sequence[TrainingSequence], random: Generator
) -> Iterator[tuple[Tensor, ...]]:
    """Each lane plays one sequence after another, so that the memory lasts longer than a window."""
    playing, at = [sequences[0]] * _LANES, [len(sequences[0].inputs)] * _LANES
    while True:
        inputs = np.zeros((WINDOW, _LANES, COUNT), np.float16)
        answers = np.zeros((WINDOW, _LANES, MEANS), np.float16)
        activities = np.full((WINDOW, _LANES), -1)
        goes_on = torch.ones(1, _LANES, 1)
        for lane in range(_LANES):
            if len(playing[lane].inputs) - at[lane] < WINDOW // 5:
                playing[lane], at[lane] = sequences[int(random.integers(len(sequences)))], 0
                goes_on[0, lane] = 0.0
            for batch, rows in zip((inputs, answers, activities), playing[lane], strict=True):
                part = np.asarray(rows)[at[lane] : at[lane] + WINDOW]
                batch[: len(part), lane] = part
            at[lane] += WINDOW
        floats = (torch.from_numpy(batch).float() for batch in (inputs, answers))
        yield *floats, torch.from_numpy(activities), goes_on
