"""Chairs, squats, leg exercises and impaired gait, laid over a motion.

The optical clips hold few chairs and no patients. The ranges here are drawn wider than any one
person moves. Angles are in degrees until they are added, and times in s.
"""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from ckf_gait_ros.sim._track import Array
from training.kinds import Kind, Kinds
from training.motion import SHANKS, THIGHS, Motion, bent, lean, wander

_PITCH = 1  # the axis to the left: a positive turn tips a segment's top forwards
_HIP_OVER_SEAT_M, _ANKLE_OVER_FLOOR_M = 0.09, 0.07
_HIGHEST_SEAT_DEG = 25.0  # with a thigh raised less than this, one leans on a seat and stands


class Episodes:
    """Collects turns of the segments: with the feet planted, and with the hips held."""

    def __init__(self, motion: Motion, random: Generator) -> None:
        self._motion, self._random, self._between = motion, random, random.uniform
        self._time_s, self._ease, self._bump = motion.time_s, motion.ease, motion.bump
        self._planted, self._free = np.zeros((2, 5, 3, len(self._time_s)))
        self._pivot = np.zeros_like(self._planted)
        self._chair = motion.chair.copy()
        self._kinds = motion.kinds.copy()

    def result(self) -> Motion:
        motion = bent(self._motion, np.radians(self._planted), feet_stay=True)
        if self._pivot.any():
            motion = bent(motion, np.radians(self._pivot), feet_stay=True)
        motion = bent(motion, np.radians(self._free), feet_stay=False)
        return replace(motion, chair=self._chair, kinds=self._kinds)

    def chair(self, start_s: float, end_s: float, without: Kinds) -> None:
        """Sit and rise once or often. The first and last may overlap the steps around the halt."""
        random, between = self._random, self._between
        start_s, end_s = start_s - between(-0.8, 1.3), end_s + between(-0.8, 1.0)
        self._chair |= (self._time_s > start_s) & (self._time_s < end_s)
        if random.random() < 0.4:  # a brisk turn on the last steps, with the knees already bending
            turn_s = start_s + between(-0.4, 0.4)
            self._pivot[:, 2] += random.normal(0.0, 90.0) * self._ease(turn_s - 1.3, turn_s)
        early = between(0.0, 0.25) * (random.random() < 0.5)
        pace = np.exp(random.normal(0.25, 0.4)) * (
            between(2.0, 5.0) if random.random() < 0.18 else 1.0
        )
        repeated = random.random() < 0.35
        any_height = Kind.SEAT not in without
        thigh = np.clip(random.normal(81.0, 11.0), *((45.0, 110.0) if any_height else (72.0, 92.0)))
        # One sitter in three holds pelvis and shanks as in standing, so that rest proves nothing.
        alike = random.random() < 0.35
        stool = random.random() < 0.15 and any_height
        thigh = between(35.0, 70.0) if stool else thigh
        shank = random.normal(0.0, 2.5) if alike else random.normal(8.0, 14.0)
        pelvis = random.normal(0.0, 2.5) if alike else random.normal(-14.0, 12.0)
        while True:
            down_s, up_s = np.clip(pace * between(0.8, 1.25, 2), 0.6, 9.0)
            spare_s = end_s - start_s - down_s - up_s
            if spare_s < 0.1:
                return
            seated_s = min(spare_s, between(0.05, 1.5)) if repeated else spare_s
            sat_s, rise_s = start_s + down_s, start_s + down_s + seated_s
            self._sit(start_s, sat_s, rise_s, rise_s + up_s, (thigh, shank, pelvis, early), alike)
            early = 0.0
            self.fidget(sat_s + 0.2, rise_s - 0.5)
            if stool or random.random() < 0.1:
                self._perch(sat_s, rise_s, between(65.0, 115.0) - thigh if stool else 20.0)
            start_s = rise_s + up_s + between(0.0, 1.2)

    def seat(self, start_s: float, end_s: float, height_m: float, *, plain: bool) -> None:
        """Sit once on a seat of this height. If `plain`, fidget only as one settles."""
        random, between, motion = self._random, self._between, self._motion
        alike = random.random() < 0.35
        shank, pelvis = random.normal(0.0, 2.5, 2) if alike else random.normal([5, -10], 11.0)
        row = round(0.5 * (start_s + end_s) * motion.rate_hz)
        # The height depends on the true axes, which lean by some degrees in standing.
        leans = np.array([lean(segment) for segment in motion.segments[..., row]])
        raised, leaning = (
            -np.degrees(leans[THIGHS].mean()),
            np.radians(shank) + leans[SHANKS].mean(),
        )
        over_knee_m = height_m + _HIP_OVER_SEAT_M - _ANKLE_OVER_FLOOR_M
        over_knee_m -= motion.lengths[2] * np.cos(leaning)
        thigh = np.degrees(np.arccos(np.clip(over_knee_m / motion.lengths[1], -0.5, 1.0)))
        thigh = max(thigh, _HIGHEST_SEAT_DEG)
        down_s, up_s = between(1.0, 2.0, 2)
        sat_s, rise_s = start_s + down_s, end_s - up_s
        self._sit(start_s, sat_s, rise_s, end_s, (thigh - raised, shank, pelvis, 0.0), alike)
        if plain:
            self._wriggle(sat_s + 0.2, sat_s + 3.0)
        else:
            self.fidget(sat_s + 0.2, rise_s - 0.5)
        self._chair |= (self._time_s > start_s) & (self._time_s < end_s)
        self._kinds[(self._time_s > sat_s) & (self._time_s < rise_s)] = Kind.SEAT

    def _sit(
        self,
        start_s: float,
        sat_s: float,
        rise_s: float,
        end_s: float,
        pose: tuple[float, float, float, float],
        alike: bool,
    ) -> None:
        random, between = self._random, self._between
        thigh, shank, pelvis, early = pose
        down_s, up_s = sat_s - start_s, end_s - rise_s
        # Many drop the last of the way, and the seat stops them.
        drop = between(1.0, 1.3) if random.random() < 0.6 else 1.0
        falling = np.minimum(drop * self._ease(start_s, sat_s + 0.7 * (drop - 1.0) * down_s), 1.0)
        falling += early * (self._ease(start_s - 1.2, start_s + 0.2) - falling)
        depth = self._motion.smooth(falling, between(0.02, 0.06)) - self._ease(rise_s, end_s)
        knees_ahead = np.sin(np.pi * np.abs(depth) ** between(0.8, 1.6)) * between(-4.0, 24.0)
        # The trunk leans furthest near the seat, and sinks back only once it is there.
        settle_s = min(between(0.5, 1.5), 0.5 * (rise_s - sat_s) + 0.2)
        lean_in, lean_out = np.clip(between(3.0, 52.0) + random.normal(0.0, 6.0, 2), 0.0, 60.0)
        low = min(thigh / 65.0, 1.0)  # a high seat needs less of either
        lean_in, lean_out, knees_ahead = low * lean_in, low * lean_out, low * knees_ahead
        landed_s, leaving_s = sat_s - between(0.1, 0.55) * down_s, rise_s + between(0.1, 0.3) * up_s
        trunk = (
            lean_in * self._ease(start_s, landed_s)
            + (pelvis - lean_in) * self._ease(landed_s, sat_s + settle_s)
            + (lean_out - pelvis) * self._ease(rise_s - settle_s * between(0.4, 1.0), leaving_s)
            - lean_out * self._ease(leaving_s, end_s + between(0.0, 0.4))
        )
        self._planted[0, _PITCH] += trunk
        self._planted[THIGHS, _PITCH] -= depth * (thigh - between(0.0, 0.12) * (trunk - pelvis))
        self._planted[SHANKS, _PITCH] += depth * shank + knees_ahead
        if not alike:  # knees apart, and one foot ahead of the other
            self._free[SHANKS] += random.normal(0.0, 4.0, (2, 3, 1)) * depth

    def _perch(self, start_s: float, end_s: float, raised: float) -> None:
        """One foot or both go up: onto a stool's rung or a footrest, or over the other knee."""
        random, between = self._random, self._between
        back = random.normal(15.0, 20.0)
        for side in random.permutation(2)[: random.integers(1, 3)]:
            start_s, move_s = start_s + between(0.0, 1.2), between(0.5, 1.2)
            hold_s = end_s - between(0.0, 1.0) - start_s - 2.0 * move_s
            if hold_s > 0.0:
                held = self._bump(start_s, move_s, hold_s)
                self._free[THIGHS[side], _PITCH] -= raised * between(0.8, 1.1) * held
                self._free[SHANKS[side]] += np.outer(random.normal([0, back, 0], 8.0), held)

    def fidget(self, start_s: float, end_s: float) -> None:
        """On a seat: lean, place a foot, extend a knee or march, and end as it began."""
        random, between = self._random, self._between
        calm_s = np.exp(between(-1.0, 2.5))
        if random.random() < 0.5:
            self._wriggle(start_s, min(start_s + between(1.0, 4.0), end_s))
        if random.random() < 0.5:  # talking, or busy with the hands: never quite at rest
            self._wriggle(start_s, end_s, between(0.02, 0.2))
        for _ in range(random.integers(3)):  # the feet go to where they stay
            at_s = start_s + random.exponential(2.0)
            if at_s < end_s - 2.0:
                turn = random.normal(0.0, [4.0, 14.0, 6.0])
                for shank in SHANKS:
                    at_s += between(0.0, 0.5)
                    held = self._ease(at_s, at_s + between(0.25, 0.7)) - self._ease(
                        end_s - 0.6, end_s
                    )
                    self._free[shank] += np.outer(turn * between(0.5, 1.2), held)
        while (start_s := start_s + random.exponential(calm_s)) < end_s - 1.0:
            side, kind, move_s = random.integers(2), random.random(), between(0.3, 1.3)
            reach = 0.15 <= kind < 0.27 and start_s < end_s - 6.0  # as if to rise, but staying
            move_s = between(0.7, 3.0) if reach else move_s
            back_s = min(start_s + move_s + random.exponential(3.0), end_s - move_s)
            held = self._ease(start_s, start_s + move_s) - self._ease(back_s, back_s + move_s)
            if kind < 0.15:
                self._wriggle(start_s, min(start_s + 3.0 * move_s, end_s))
            elif kind < 0.45:
                turn = random.normal([0.0, 4.0, 0.0], [3.0, 10.0, 5.0])
                turn[_PITCH] += reach * between(10.0, 40.0)
                self._planted[0] += turn[:, None] * held
                self._planted[THIGHS, _PITCH] += between(0.0, 0.1) * turn[_PITCH] * held
            elif kind < 0.75:
                sides = [0, 1] if random.random() < 0.4 else [side]
                for one in sides:
                    turn = random.normal(0.0, [6.0, 16.0, 8.0])
                    self._free[SHANKS[one]] += turn[:, None] * held
                    self._free[THIGHS[one], _PITCH] -= between(0.0, 16.0) * held * (1.0 - held)
            else:
                lifted, angle = (SHANKS, 75.0) if kind < 0.9 else (THIGHS, 25.0)
                angle, alternate = angle * between(0.3, 1.0), random.integers(2)
                for _ in range(random.integers(1, 8)):
                    if start_s + 2.0 * move_s < end_s:
                        self._free[lifted[side], _PITCH] -= angle * self._bump(start_s, move_s, 0.0)
                        start_s, side = start_s + 2.0 * move_s, side ^ alternate
            start_s += move_s

    def _wriggle(self, start_s: float, end_s: float, most: float = 1.0) -> None:
        """Settling on a seat: the pelvis rocks, and the hips lift and slide by centimetres."""
        random, between = self._random, self._between
        if end_s < start_s + 0.8:
            return
        size = most * between(0.3, 1.0) * self._bump(start_s, 0.4, end_s - start_s - 0.8)
        noise = size * wander(self._motion, (6,), between(0.2, 0.5), random)
        self._planted[0] += noise[:3] * [[3.0], [8.0], [4.0]]
        self._planted[THIGHS, _PITCH] += 2.5 * noise[3]
        self._planted[SHANKS, _PITCH] += 4.0 * noise[4]
        self._planted[SHANKS, 0] += 3.0 * noise[5]

    def restyle(self) -> None:
        """Nobody moves just as the few people in the clips do."""
        motion, random = self._motion, self._random
        moving = motion.speed(motion.hips) + motion.speed(motion.ankles()).max(axis=0)
        size = self._between(0.0, 1.3) * motion.smooth(np.minimum(3.0 * moving, 1.0), 0.3)
        noise = size * wander(motion, (3, 3), self._between(0.5, 2.5), random)
        self._planted[0] += [[2.0], [4.0], [4.0]] * noise[0]
        self._planted[THIGHS, _PITCH] -= 3.0 * np.logaddexp(0.0, noise[1, 0]) * size
        self._planted[SHANKS, _PITCH] += 2.0 * np.logaddexp(0.0, noise[1, 0]) * size
        self._planted[1:, 0] += 1.5 * noise[1, 1]
        for side, swing in enumerate(motion.speed(motion.ankles())):
            lifted = motion.smooth(np.minimum(swing, 1.0), 0.05) * noise[2, side]
            self._free[THIGHS[side], _PITCH] += 4.0 * lifted
            self._free[SHANKS[side], _PITCH] += 4.0 * lifted * noise[2, 2]

    def exercise(self, start_s: float, end_s: float, without: Kinds) -> None:
        """Standing: squat, bend the trunk, or move one leg in the air."""
        random, between = self._random, self._between
        kind, size, side = random.random(), between(0.25, 1.0), int(random.integers(2))
        pace, ahead, trunk = np.exp(between(-0.6, 1.2)), between(0.25, 0.55), between(0.1, 0.55)
        hang, swung = between(-0.6, 1.0), random.normal(0.0, [10.0, 6.0, 6.0])
        if (
            Kind.CROUCH if kind < 0.35 else Kind.PICK_UP if kind < 0.55 else Kind.ONE_LEG
        ) in without:
            return
        self._chair &= (self._time_s < start_s) | (self._time_s > end_s)
        while True:
            start_s += random.exponential(1.0)
            hold_s = random.exponential(2.5) if random.random() < 0.35 else 0.0
            if start_s + 2.0 * pace + hold_s > end_s:
                return
            shape = self._bump(start_s, pace, hold_s) * size * between(0.85, 1.1)
            if kind < 0.35:
                self._planted[THIGHS, _PITCH] -= 95.0 * shape
                self._planted[SHANKS, _PITCH] += 75.0 * ahead * np.sin(1.7 * shape)
                self._planted[0, _PITCH] += 90.0 * trunk * shape
            elif kind < 0.55:  # the hips go back as the trunk goes forward
                self._planted[0] += np.outer(np.add(swung, [0.0, 100.0 * trunk, 0.0]), shape)
                self._planted[THIGHS, _PITCH] -= 25.0 * ahead * shape
                self._planted[SHANKS, _PITCH] -= 6.0 * hang * shape
            else:
                self._lift_leg(side, shape, kind, hang, swung, pace)
                side ^= int(ahead > 0.45)
            start_s += 2.0 * pace + hold_s

    def _lift_leg(
        self, side: int, shape: Array, kind: float, hang: float, swung: Array, pace: float
    ) -> None:
        thigh, shank = self._free[THIGHS[side]], self._free[SHANKS[side]]
        if kind < 0.65:  # the heel towards the buttock
            thigh[_PITCH] -= 15.0 * hang * shape
            shank[_PITCH] += 100.0 * shape
        else:  # the knee raised, with the shank hanging, kicking or cycling
            phase = 2.0 * np.pi * self._time_s / (0.6 + 0.4 * pace)
            cycling = 30.0 * shape * (kind > 0.85)
            thigh[_PITCH] -= 85.0 * shape + 0.7 * cycling * np.sin(phase)
            shank[_PITCH] += -50.0 * hang * shape + cycling * np.cos(phase)
        outward = 1.0 - 2.0 * side
        thigh[0] += outward * abs(swung[0]) * shape
        shank[0] += outward * abs(swung[0]) * shape
        self._planted[0] += np.outer([5.0 * outward, -8.0, 0.0] + 0.4 * swung, shape)
        self._planted[1:, 0] += 4.0 * outward * np.minimum(4.0 * shape, 1.0)  # over the other foot

    def impair(self, stepping: Array) -> None:
        """Where `stepping` is 1: a crouch, a stoop, or a stiff knee."""
        random, between = self._random, self._between
        kind = random.random()
        if kind < 0.45:
            knees = np.degrees(self._motion.knees())
            crouch = between(8.0, 40.0) * stepping * np.clip(1.1 - knees / 90.0, 0.0, 1.0)
            share = between(0.35, 0.55)
            self._planted[SHANKS, _PITCH] += share * crouch
            self._planted[THIGHS, _PITCH] -= (1.0 - share) * crouch
        elif kind < 0.9:
            side = random.integers(2)
            beyond = 4.0 * np.logaddexp(0.0, (np.degrees(self._motion.knees()[side]) - 14.0) / 4.0)
            lost = between(0.3, 0.95) * beyond * stepping
            share = between(0.65, 1.0)
            self._free[SHANKS[side], _PITCH] -= share * lost
            self._free[THIGHS[side], _PITCH] += (1.0 - share) * lost
            hike = (1.0 - 2.0 * side) * between(0.0, 0.2) * lost
            self._free[[0, THIGHS[side], SHANKS[side]], 0] += hike
        self._planted[0] += np.outer(random.normal([0.0, 4.0, 0.0], [2.0, 7.0, 5.0]), stepping)
