"""Named scripts."""

from ckf_gait_ros.core.samples import LEFT, RIGHT
from ckf_gait_ros.sim.activities import (
    Activity,
    Hop,
    Jog,
    Lunge,
    Ramp,
    Shuffle,
    SideStep,
    Sit,
    SitDown,
    Squat,
    Stairs,
    Stand,
    StandOnOneLeg,
    StandUp,
    Treadmill,
    Turn,
    Walk,
    WalkBackward,
)

_REST = Stand(3.0, sway_deg=0.2)
_CALIBRATE = (_REST, Walk(8.0))  # what a wearer does after strapping the sensors on

SCENARIOS: dict[str, tuple[Activity, ...]] = {
    "demo": (_REST, Walk(8.0), Turn(180.0, speed_m_s=0.6), Walk(7.0), Stand(2.0, sway_deg=0.2)),
    "walk": (_REST, Walk(30.0), _REST),
    "limp": (_REST, Walk(30.0, speed_m_s=0.7, asymmetry=0.7), _REST),
    "shuffle": (_REST, Shuffle(15.0), Turn(180.0), Shuffle(15.0), _REST),
    "turns": (*_CALIBRATE, Turn(180.0), Walk(12.0, turn_deg=-360.0), _REST, Turn(-90.0), _REST),
    "side_and_back": (*_CALIBRATE, SideStep(1.2), SideStep(-1.2), WalkBackward(8.0), _REST),
    "treadmill": (_REST, Treadmill(60.0), _REST),
    "sit": (*_CALIBRATE, Turn(180.0), SitDown(), Sit(30.0), StandUp(), Walk(8.0), _REST),
    "long_sit": (*_CALIBRATE, SitDown(), Sit(600.0), StandUp(), Walk(8.0), _REST),
    "timed_up_and_go": (Sit(3.0), Walk(2.5), Turn(speed_m_s=0.4), Walk(2.5), Turn(), Sit(3.0)),
    "squats": (*_CALIBRATE, _REST, Squat(knee_deg=60.0), Squat(), Squat(knee_deg=110.0), _REST),
    "ramps": (*_CALIBRATE, Ramp(), Walk(2.0), Turn(), Walk(2.0), Ramp(slope_deg=-7.0), _REST),
    "stairs": (*_CALIBRATE, Stairs(12), Walk(2.0), Turn(), Walk(2.0), Stairs(-12), _REST),
    "therapy": (
        *_CALIBRATE,
        *(Turn(180.0), Walk(8.0, speed_m_s=0.8), SideStep(1.0), WalkBackward(4.0), Shuffle(6.0)),
        *(Sit(30.0), _REST, Squat(), Squat(), Treadmill(30.0)),
        *(Ramp(6.0), Stairs(10), Turn(-180.0), Stairs(-10), Ramp(6.0, slope_deg=-7.0), _REST),
    ),
    "short_therapy": (
        *(_REST, Walk(15.0), Turn(180.0), Sit(2.0), Walk(2.0)),
        *(Stairs(6), Turn(180.0), Stairs(-6), Stand(1.0, sway_deg=0.2)),
    ),
    "exercises": (
        *_CALIBRATE,
        *(SitDown(1.4), Sit(0.5), StandUp(1.2)) * 5,
        *(_REST, Squat(knee_deg=60.0), Squat(), Squat()),
        *(_REST, *(Lunge(side=LEFT), Lunge(side=RIGHT)) * 2),
        *(_REST, StandOnOneLeg(side=LEFT), StandOnOneLeg(side=RIGHT, hip_deg=90.0)),
        *(_REST, Hop(5), _REST, Jog(10.0), _REST),
    ),
    # As in a rehabilitation robot: a stiff knee, very slow steps with pauses, and a slow rise.
    "exoskeleton": (
        *(_REST, Walk(12.0, speed_m_s=0.5, stiff_knee=-0.5)),
        *(Stand(2.0), Walk(3.0, speed_m_s=0.2, cadence_steps_min=40.0, stiff_knee=-0.5)) * 4,
        *(_REST, SitDown(6.0, knee_deg=80.0), Sit(10.0), StandUp(8.0), _REST),
    ),
    "hour": (_REST, *(Walk(57.5), Turn(180.0, speed_m_s=0.6)) * 60, _REST),
}

DEFAULT_MASS_KG = 70.0
