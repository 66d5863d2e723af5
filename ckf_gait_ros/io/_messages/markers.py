"""The legs, contacts and footsteps as RViz markers. Only a valid pose is drawn."""

from collections.abc import Callable, Sequence
from typing import Any

from ckf_gait_ros.core.estimate import POINTS, Estimate, Pose
from ckf_gait_ros.core.samples import LEFT, RIGHT, SIDES, Vec

New = Callable[..., Any]
"""Makes a message from its type and fields: `new("geometry_msgs/Point", x=1.0)`."""

ANKLES = tuple(POINTS.index(f"{side}_ankle") for side in SIDES)

_FOOTSTEPS_KEPT = 30
_LIFETIME_NS = 500_000_000  # the legs vanish if the node dies

# The constants of visualization_msgs/Marker.
_ADD, _DELETE = 0, 2
_SPHERE, _LINE_STRIP, _LINE_LIST, _CUBE_LIST, _TEXT_VIEW_FACING = 2, 4, 5, 6, 9

# Blue and orange stay apart for colour-blind people.
_SIDE_COLOURS = ((0.2, 0.6, 1.0), (1.0, 0.6, 0.1))
_WHITE = (1.0, 1.0, 1.0)
_GREEN = (0.2, 0.9, 0.4)
_RED = (1.0, 0.2, 0.2)


class Markers:
    """One `MarkerArray`, refilled in place."""

    def __init__(self, new: New, frame: str) -> None:
        self._new = new
        self._frame = frame
        self._message = new("visualization_msgs/MarkerArray")
        self._points = [new("geometry_msgs/Point") for _ in POINTS]
        self._pelvis = self._add("legs", 2, _LINE_STRIP, (0.05, 0.0, 0.0), _WHITE)
        self._pelvis.points = self._path("left_hip", "right_hip")
        self._legs, self._contacts = [], []
        for side, name in enumerate(SIDES):
            leg = self._add("legs", side, _LINE_LIST, (0.05, 0.0, 0.0), _SIDE_COLOURS[side])
            leg.points = self._path(f"{name}_hip", f"{name}_knee", f"{name}_knee", f"{name}_ankle")
            contact = self._add("contacts", side, _SPHERE, (0.1, 0.1, 0.1), _GREEN)
            contact.pose.position = self._points[ANKLES[side]]
            self._legs.append(leg)
            self._contacts.append(contact)
        self._footsteps = self._add("footsteps", 0, _CUBE_LIST, (0.08, 0.08, 0.01), _WHITE)
        self._status = self._add("status", 0, _TEXT_VIEW_FACING, (0.0, 0.0, 0.12), _RED)
        self._status.pose.position.z = 1.2
        for lasting in (self._footsteps, self._status):
            lasting.lifetime.nanosec = 0

    def add_footstep(self, side: int, position: Vec) -> None:
        steps = self._footsteps
        steps.points.append(
            self._new("geometry_msgs/Point", x=position[0], y=position[1], z=position[2])
        )
        steps.colors.append(self._colour(_SIDE_COLOURS[side]))
        del steps.points[:-_FOOTSTEPS_KEPT], steps.colors[:-_FOOTSTEPS_KEPT]

    def filled(self, stamp: Any, estimate: Estimate, on_ground: Sequence[bool]) -> Any:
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
        self._status.pose.position = self._new("geometry_msgs/Point", x=x, y=y, z=z + 0.3)

    def _path(self, *names: str) -> list[Any]:
        return [self._points[POINTS.index(name)] for name in names]

    def _add(self, group: str, number: int, kind: int, scale: Vec, colour: Vec) -> Any:
        marker = self._new("visualization_msgs/Marker", ns=group, id=number, type=kind)
        marker.color, marker.lifetime.nanosec = self._colour(colour), _LIFETIME_NS
        marker.header.frame_id = self._frame
        marker.scale.x, marker.scale.y, marker.scale.z = scale
        marker.frame_locked = True  # drawn with the newest transform, so it never waits for one
        self._message.markers.append(marker)
        return marker

    def _colour(self, rgb: Vec) -> Any:
        return self._new("std_msgs/ColorRGBA", r=rgb[0], g=rgb[1], b=rgb[2], a=1.0)


def _show(marker: Any, shown: bool) -> None:
    marker.action = _ADD if shown else _DELETE
