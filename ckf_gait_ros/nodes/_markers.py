"""The legs, contacts and footsteps as RViz markers. Only a valid pose is drawn."""

from collections.abc import Sequence

from builtin_interfaces.msg import Duration, Time
from geometry_msgs.msg import Point
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from ckf_gait_ros.core.estimate import POINTS, Estimate, Pose
from ckf_gait_ros.core.samples import LEFT, RIGHT, SIDES, Vec

ANKLES = tuple(POINTS.index(f"{side}_ankle") for side in SIDES)

_FOOTSTEPS_KEPT = 30
_LIFETIME = Duration(nanosec=500_000_000)  # the legs vanish if the node dies

# Blue and orange stay apart for colour-blind people.
_SIDE_COLOURS = (ColorRGBA(r=0.2, g=0.6, b=1.0, a=1.0), ColorRGBA(r=1.0, g=0.6, b=0.1, a=1.0))
_WHITE = ColorRGBA(r=1.0, g=1.0, b=1.0, a=1.0)
_GREEN = ColorRGBA(r=0.2, g=0.9, b=0.4, a=1.0)
_RED = ColorRGBA(r=1.0, g=0.2, b=0.2, a=1.0)


class Markers:
    """One `MarkerArray`, refilled in place."""

    def __init__(self, frame: str) -> None:
        self._frame = frame
        self._message = MarkerArray()
        self._points = [Point() for _ in POINTS]
        self._pelvis = self._add("legs", 2, Marker.LINE_STRIP, (0.05, 0.0, 0.0), _WHITE)
        self._pelvis.points = self._path("left_hip", "right_hip")
        self._legs, self._contacts = [], []
        for side, name in enumerate(SIDES):
            leg = self._add("legs", side, Marker.LINE_LIST, (0.05, 0.0, 0.0), _SIDE_COLOURS[side])
            leg.points = self._path(f"{name}_hip", f"{name}_knee", f"{name}_knee", f"{name}_ankle")
            contact = self._add("contacts", side, Marker.SPHERE, (0.1, 0.1, 0.1), _GREEN)
            contact.pose.position = self._points[ANKLES[side]]
            self._legs.append(leg)
            self._contacts.append(contact)
        self._footsteps = self._add("footsteps", 0, Marker.CUBE_LIST, (0.08, 0.08, 0.01), _WHITE)
        self._status = self._add("status", 0, Marker.TEXT_VIEW_FACING, (0.0, 0.0, 0.12), _RED)
        self._status.pose.position.z = 1.2
        for lasting in (self._footsteps, self._status):
            lasting.lifetime = Duration()

    def add_footstep(self, side: int, position: Vec) -> None:
        steps = self._footsteps
        steps.points.append(Point(x=position[0], y=position[1], z=position[2]))
        steps.colors.append(_SIDE_COLOURS[side])
        del steps.points[:-_FOOTSTEPS_KEPT], steps.colors[:-_FOOTSTEPS_KEPT]

    def filled(self, stamp: Time, estimate: Estimate, on_ground: Sequence[bool]) -> MarkerArray:
        pose = estimate.pose if estimate.valid else None
        for marker in self._message.markers:
            marker.header.stamp = stamp
        for marker in (self._pelvis, *self._legs):
            _show(marker, pose is not None)
        for side in (LEFT, RIGHT):
            _show(self._contacts[side], pose is not None and on_ground[side])
        _show(self._footsteps, bool(self._footsteps.points))
        _show(self._status, pose is None)
        if pose is None:
            self._status.text = f"INVALID\n{estimate.status.name.lower()}"
        else:
            self._move_to(pose)
        return self._message

    def _move_to(self, pose: Pose) -> None:
        for point, position in zip(self._points, pose.positions, strict=True):
            point.x, point.y, point.z = position
        x, y, z = pose.positions[0]
        self._status.pose.position = Point(x=x, y=y, z=z + 0.3)

    def _path(self, *names: str) -> list[Point]:
        return [self._points[POINTS.index(name)] for name in names]

    def _add(self, group: str, number: int, kind: int, scale: Vec, colour: ColorRGBA) -> Marker:
        marker = Marker(ns=group, id=number, type=kind, color=colour, lifetime=_LIFETIME)
        marker.header.frame_id = self._frame
        marker.scale.x, marker.scale.y, marker.scale.z = scale
        marker.frame_locked = True  # drawn with the newest transform, so it never waits for one
        self._message.markers.append(marker)
        return marker


def _show(marker: Marker, shown: bool) -> None:
    marker.action = Marker.ADD if shown else Marker.DELETE
