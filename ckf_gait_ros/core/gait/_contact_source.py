"""Gives each frame its foot contacts: a step detector's, foot switches', or its own."""

import math
from collections import deque
from collections.abc import Iterator
from enum import Enum
from typing import Any

from ckf_gait_ros.core._frame import Frame
from ckf_gait_ros.core._signals.stillness import AnkleStillness
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.samples import (
    INITIAL_CONTACT,
    TOE_OFF,
    ContactEvent,
    FootContacts,
)

_REMEMBERED = 1024  # frames, and contacts that came before their frames
_TWIN_CHANGES = 4  # the events of a stride, which no other detector would time to the nanosecond


class Source(Enum):
    DETECTOR = "detector"
    SWITCHES = "switches"
    OWN = "own"


class ContactSource:
    """A step detector answers each frame by its stamp, and is waited for briefly. Anything else
    counts as foot switches, whose newest state holds, whatever their rate and clock.

    A detector whose answers equal our own is a twin, and is not waited for while they do.
    """

    def __init__(self, config: Config) -> None:
        self._stillness = config.stillness
        self.source = Source.OWN
        self._used: set[Source] = set()
        self._wait_ns = round(0.5 * config.node.max_age_s * 1e9)
        self._timeout_ns = round(config.node.contacts_timeout_s * 1e9)
        self._waiting: deque[tuple[Frame, int]] = deque()
        self._answers: dict[int, tuple[FootContacts, int]] = {}
        self._own: dict[int, FootContacts] = {}
        self._newest_ns = self._agreed_changes = 0
        self._agreed_ns = (0, 0)
        self._newest: FootContacts | None = None
        self._has_stillness = False
        self._heard_ns = self._answered_ns = -math.inf
        self._awaited = True
        self._previous: Frame | None = None
        self.reset()

    def reset(self) -> None:
        """Find afresh the stillness that goes with foot switches."""
        self._ankles = AnkleStillness(self._stillness)

    def take_sources(self) -> list[str]:
        """Those used since the last call, with the present one last."""
        used, self._used = self._used, set()
        return [each.value for each in sorted(used, key=lambda each: each is self.source)]

    def add_contacts(self, contacts: FootContacts, has_stillness: bool, now_ns: int) -> None:
        self._newest, self._has_stillness, self._heard_ns = contacts, has_stillness, now_ns
        if not has_stillness:
            self._awaited = False
            return
        _remember(self._answers, contacts.stamp_ns, (contacts, now_ns))
        if contacts.stamp_ns in self._own:
            # Too late for its frame; wait for the detector again once it has caught up.
            self._compare(contacts, self._own[contacts.stamp_ns])
            self._answered_ns = now_ns
            self._awaited = self._awaited or contacts.stamp_ns == self._newest_ns

    def add_frame(self, own: Frame, now_ns: int) -> None:
        """Queue a frame, with the contacts that stand in where no others come."""
        self._waiting.append((own, now_ns))
        self._newest_ns = own.stamp_ns

    def ready(self, now_ns: int) -> Iterator[Frame]:
        """The frames that need wait no longer, with the events that no detector publishes."""
        while self._waiting:
            own, queued_ns = self._waiting[0]
            answer = self._answer(own, queued_ns)
            if answer is not None:
                self.source, self._answered_ns, self._awaited = Source.DETECTOR, now_ns, True
                self._compare(answer, own.contacts)
                own.contacts, own.events = answer, ()
            else:
                # Where a later frame has its answer, this one's was lost.
                awaited = self._awaited and self._agreed_changes < _TWIN_CHANGES
                if awaited and not self._answer(*self._waiting[-1]):
                    if now_ns - queued_ns < self._wait_ns:
                        return
                    self._awaited = False
                _remember(self._own, own.stamp_ns, own.contacts)
                self._unanswered(own, now_ns)
            self._waiting.popleft()
            self._previous = own
            self._used.add(self.source)
            yield own

    def _compare(self, answer: FootContacts, own: FootContacts) -> None:
        changed, self._agreed_ns = own.changed_ns != self._agreed_ns, own.changed_ns
        self._agreed_changes = self._agreed_changes + changed if answer == own else 0

    def _answer(self, own: Frame, queued_ns: int) -> FootContacts | None:
        contacts, heard_ns = self._answers.get(own.stamp_ns, (None, 0))
        # A bag that loops brings the same stamps again.
        return contacts if queued_ns - heard_ns < self._timeout_ns + self._wait_ns else None

    def _unanswered(self, own: Frame, now_ns: int) -> None:
        if now_ns - self._answered_ns <= self._timeout_ns:
            self.source, own.events = Source.DETECTOR, ()
        elif self._newest is not None and now_ns - self._heard_ns <= self._timeout_ns:
            self._switch(own, self._newest)
        else:
            self.source = Source.OWN

    def _switch(self, own: Frame, switches: FootContacts) -> None:
        """Give it the switches' state on the frame's clock, and its edges as events."""
        stamp = own.stamp_ns
        previous, was_switched = self._previous, self.source is Source.SWITCHES
        self.source = Source.SWITCHES
        changed, events = [0, 0], []
        if previous is not None and previous.imu.epoch == own.imu.epoch:
            for side, on_ground in enumerate(switches.on_ground):
                if on_ground == previous.contacts.on_ground[side]:
                    changed[side] = previous.contacts.changed_ns[side]
                elif was_switched:
                    ago = switches.stamp_ns - switches.changed_ns[side]
                    known = switches.changed_ns[side] and 0 <= ago <= self._timeout_ns
                    changed[side] = stamp - ago if known else stamp
                    kind = INITIAL_CONTACT if on_ground else TOE_OFF
                    events.append(ContactEvent(changed[side], side, kind, stamp))
        if not was_switched or own.dt == 0.0:
            self.reset()
        still = switches.still
        if not self._has_stillness:
            still = self._ankles.update(own, switches.on_ground)
        own.contacts = FootContacts(stamp, switches.on_ground, still, (changed[0], changed[1]))
        own.events = tuple(events)


def _remember(by_stamp: dict[int, Any], stamp_ns: int, value: object) -> None:
    by_stamp[stamp_ns] = value
    if len(by_stamp) > _REMEMBERED:
        del by_stamp[next(iter(by_stamp))]
