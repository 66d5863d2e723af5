"""The first state, from the body and the orientations alone."""

from collections.abc import Sequence

from ckf_gait_ros.core._math import vector as vec
from ckf_gait_ros.core.body import Body
from ckf_gait_ros.core.samples import Quat, Vec


def standing_height_m(body: Body) -> float:
    """Of the mid-pelvis above the floor."""
    return body.ankle_height_m + 0.5 * (sum(body.thigh_m) + sum(body.shank_m))


def first_positions(body: Body, orientations: Sequence[Quat], above: Vec) -> list[Vec]:
    """Mid-pelvis, at the x and y of `above`, and both ankles, the lower one on the floor.

    Each thigh is as upright as its knee allows: a shank that reaches forward has a straight knee,
    and one that trails hangs from a vertical thigh. That is exact in standing.
    """
    points: list[Vec] = [(0.0, 0.0, 0.0)]
    for side in (0, 1):
        shank = orientations[1 + side]
        forward, _, up = vec.unrotate(shank, (0.0, 0.0, 1.0))
        thigh = vec.unit((forward, 0.0, up)) if forward < 0.0 else (0.0, 0.0, 1.0)
        leg = vec.add_scaled((0.0, 0.0, body.shank_m[side]), thigh, body.thigh_m[side])
        hip = vec.scale(vec.y_axis(orientations[0]), (0.5 - side) * body.hip_width_m)
        points.append(vec.sub(hip, vec.rotate(shank, leg)))
    pelvis = (above[0], above[1], body.ankle_height_m - min(points[1][2], points[2][2]))
    return [vec.add(pelvis, point) for point in points]
