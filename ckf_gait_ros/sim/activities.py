"""What the simulated wearer can do. A script is a sequence of these, in any order.

Stepping activities flow into each other without a stop. Their durations are met to the nearest
step, and starting and stopping add about a second each: `Simulation.spans` has the true times.
"""

from collections.abc import Container
from dataclasses import KW_ONLY, dataclass, fields
from typing import Any, ClassVar

from ckf_gait_ros.core.errors import GaitError
from ckf_gait_ros.core.samples import LEFT, RIGHT
from ckf_gait_ros.sim._ranges import check_range

_RANGES = {
    "duration_s": (0.01, 86_400.0),
    "speed_m_s": (0.0, 2.2),
    "cadence_steps_min": (40.0, 160.0),
    "asymmetry": (-1.0, 1.0),
    "turn_deg": (-1e6, 1e6),
    "angle_deg": (-3600.0, 3600.0),
    "distance_m": (-1000.0, 1000.0),
    "slope_deg": (-15.0, 15.0),
    "steps": (-10_000, 10_000),
    "rise_m": (0.05, 0.22),
    "run_m": (0.2, 0.4),
    "ramp_s": (1.0, 600.0),
    "sway_deg": (0.0, 2.0),
    "knee_deg": (20.0, 120.0),
    "fidget": (0.0, 2.0),
    "crouch_deg": (0.0, 45.0),  # a severe crouch
    "stiff_knee": (-1.0, 1.0),
    "hip_deg": (20.0, 110.0),  # from a foot just clear of the floor to a knee above the hip
}
_CHOICES: dict[str, tuple[Container[object], str]] = {
    "upright": ((False, True), "True or False"),
    "side": ((LEFT, RIGHT), f"{LEFT} for the left leg or {RIGHT} for the right"),
    "count": (range(1, 10_001), "a whole number from 1 to 10000"),
}


@dataclass(frozen=True)
class Activity:
    """One part of a script."""

    _own_ranges: ClassVar[dict[str, tuple[float, float]]] = {}

    def __post_init__(self) -> None:
        for item in fields(self):
            value: Any = getattr(self, item.name)
            name = f"{type(self).__name__}: {item.name}"
            if item.name in _CHOICES:
                choices, wanted = _CHOICES[item.name]
                if value not in choices:
                    raise GaitError(f"{name} is {value!r}; give {wanted}")
            elif value is not None:
                check_range(name, value, *self._own_ranges.get(item.name, _RANGES[item.name]))


@dataclass(frozen=True)
class Stand(Activity):
    """Stand with every joint angle at zero, swaying about the ankles by up to `sway_deg`."""

    duration_s: float = 2.0
    _: KW_ONLY
    sway_deg: float = 0.0


@dataclass(frozen=True)
class Walk(Activity):
    """Walk on level ground, turning left by `turn_deg` over the whole duration.

    Without a cadence, it follows from the speed and the leg length. A positive `asymmetry`
    weakens the right leg (shorter stance and step, stiffer knee), a negative one the left.
    Both knees stay `crouch_deg` more bent through stance. A `stiff_knee` of 1 lets the right knee
    bend only about 20° (plus the crouch) in swing, and -1 the left: the hip hikes and the leg
    swings outward instead.
    """

    duration_s: float = 10.0
    _: KW_ONLY
    speed_m_s: float = 1.2
    cadence_steps_min: float | None = None
    asymmetry: float = 0.0
    turn_deg: float = 0.0
    crouch_deg: float = 0.0
    stiff_knee: float = 0.0


@dataclass(frozen=True)
class Turn(Activity):
    """Turn left by `angle_deg` (negative: right), on the spot or walking at `speed_m_s`."""

    angle_deg: float = 180.0
    _: KW_ONLY
    speed_m_s: float = 0.0


@dataclass(frozen=True)
class SideStep(Activity):
    """Step to the left by `distance_m` (negative: right), without crossing the feet."""

    distance_m: float = 1.0


@dataclass(frozen=True)
class WalkBackward(Activity):
    """Walk backwards, landing on the forefoot."""

    duration_s: float = 5.0
    _: KW_ONLY
    speed_m_s: float = 0.6


@dataclass(frozen=True)
class Shuffle(Activity):
    """Take short, quick, flat steps on bent knees, with the feet barely off the floor."""

    duration_s: float = 10.0
    _: KW_ONLY
    speed_m_s: float = 0.35
    cadence_steps_min: float = 120.0


@dataclass(frozen=True)
class Treadmill(Activity):
    """Walk on a belt that takes `ramp_s` of the duration to start, and as long to stop."""

    duration_s: float = 30.0
    _: KW_ONLY
    speed_m_s: float = 1.2
    ramp_s: float = 5.0
    asymmetry: float = 0.0


@dataclass(frozen=True)
class Ramp(Activity):
    """Walk up a slope (negative: down)."""

    duration_s: float = 8.0
    _: KW_ONLY
    slope_deg: float = 7.0
    speed_m_s: float = 1.0


@dataclass(frozen=True)
class Stairs(Activity):
    """Climb `steps` stairs (negative: descend), one foot on each."""

    steps: int = 12
    _: KW_ONLY
    rise_m: float = 0.17
    run_m: float = 0.29
    cadence_steps_min: float = 90.0


@dataclass(frozen=True)
class SitDown(Activity):
    """Sit down on a chair whose height bends the knees to `knee_deg`.

    An `upright` sitter ends with the pelvis and shanks as upright as in standing.
    """

    duration_s: float = 2.0
    _: KW_ONLY
    knee_deg: float = 90.0
    upright: bool = False


@dataclass(frozen=True)
class Sit(Activity):
    """Stay seated, sitting down first if need be. A script that begins with it begins seated.

    The pelvis shifts every few seconds and a foot moves about twice a minute; `fidget` scales
    both movements, and 0 sits quite still. An `upright` sitter rests with the pelvis and shanks
    as upright as in standing, and returns to that after each movement. It holds from sitting down
    to rising if the `SitDown` or any `Sit` in between asks for it.
    """

    duration_s: float = 10.0
    _: KW_ONLY
    fidget: float = 1.0
    upright: bool = False


@dataclass(frozen=True)
class StandUp(Activity):
    """Rise from the chair. Any activity on the feet does this first if need be."""

    duration_s: float = 1.8


@dataclass(frozen=True)
class Squat(Activity):
    """Bend the knees to `knee_deg` and rise again."""

    duration_s: float = 3.0
    _: KW_ONLY
    knee_deg: float = 90.0


@dataclass(frozen=True)
class Lunge(Activity):
    """Step far forward with the leg on `side`, sink on both knees, and step back."""

    duration_s: float = 4.0
    side: int = RIGHT

    # Two long steps and the sinking between them do not fit into less time.
    _own_ranges: ClassVar = {"duration_s": (2.5, 60.0)}


@dataclass(frozen=True)
class StandOnOneLeg(Activity):
    """Raise the thigh on `side` to `hip_deg` with the shank hanging, hold it, and lower it."""

    duration_s: float = 5.0
    side: int = RIGHT
    hip_deg: float = 60.0

    # Shifting the weight, raising the leg and undoing both take this long without any hold.
    _own_ranges: ClassVar = {"duration_s": (2.5, 86_400.0)}


@dataclass(frozen=True)
class Hop(Activity):
    """Hop `count` times on the spot on both legs, landing on the forefeet with bent knees."""

    count: int = 5


@dataclass(frozen=True)
class Jog(Activity):
    """Run from rest to rest, with a flight after each step. A speed of 0 jogs on the spot."""

    duration_s: float = 10.0
    speed_m_s: float = 2.4

    # Speeding up and slowing down take 1.5 s each. Faster running is sprinting, another gait.
    _own_ranges: ClassVar = {"duration_s": (3.0, 86_400.0), "speed_m_s": (0.0, 3.5)}
