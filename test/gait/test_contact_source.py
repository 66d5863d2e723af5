from hypothesis import given
from hypothesis import strategies as st

from ckf_gait_ros.core._signals.frame import SignalFilter
from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.gait._contact_source import ContactSource, Source
from ckf_gait_ros.core.pipeline import Pipeline
from ckf_gait_ros.core.samples import LEFT, TOE_OFF, ContactEvent, FootContacts, ImuFrame, ImuSample
from ckf_gait_ros.core.step_detector import StepDetector
from ckf_gait_ros.sim.activities import Stand, Walk
from ckf_gait_ros.sim.wearer import simulate

MS = 1_000_000
OWN, THEIRS, DOWN = (False, False), (True, False), (True, True)


class Bench:
    """Times are in ms. A frame comes at its stamp, with an event of the estimator's own."""

    def __init__(self):
        self.source = ContactSource(Config())
        self.signal_filter = SignalFilter()

    def frame(self, ms, stamp_ms=None):
        stamp = (ms if stamp_ms is None else stamp_ms) * MS
        frame = ImuFrame(stamp, (ImuSample(stamp, (0.0, 0.0, 9.81), (0.0, 0.0, 0.0)),) * 3)
        own = self.signal_filter.update(frame)
        own.contacts, own.events = FootContacts(stamp, OWN, OWN), ("own event",)
        self.source.add_frame(own, ms * MS)
        return self.ready(ms)

    def answer(self, ms, stamp_ms, state=THEIRS):
        self.source.add_contacts(FootContacts(stamp_ms * MS, state, state), True, ms * MS)
        return self.ready(ms)

    def switch(self, ms, contacts, has_stillness=False):
        self.source.add_contacts(contacts, has_stillness, ms * MS)
        return self.ready(ms)

    def ready(self, ms):
        return list(self.source.ready(ms * MS))


def states(results):
    return [each.contacts.on_ground for each in results]


@given(st.permutations([False] * 6 + [True] * 6))
def test_frames_meet_their_answers_in_any_order_of_arrival(order):
    bench, results, counts = Bench(), [], [0, 0]
    for is_answer in order:
        counts[is_answer] += 1
        stamp = 10 * counts[is_answer]
        results += bench.answer(100, stamp) if is_answer else bench.frame(100, stamp)
    assert [each.contacts.stamp_ns for each in results] == [10 * MS * n for n in range(1, 7)]
    assert {(each.contacts.on_ground, each.events) for each in results} == {(THEIRS, ())}


def test_a_lost_answer_holds_its_frame_only_until_the_next():
    bench = Bench()
    assert states(bench.frame(10) + bench.answer(11, 10)) == [THEIRS]
    assert bench.frame(20) + bench.frame(30) == []
    assert states(bench.answer(31, 30)) == [OWN, THEIRS]


def test_a_dead_detector_is_waited_for_once_and_taken_back():
    bench = Bench()
    bench.frame(10), bench.answer(11, 10)
    assert bench.frame(20) + bench.ready(69) == []
    assert [(each.contacts.on_ground, each.events) for each in bench.ready(70)] == [(OWN, ())]
    assert states(bench.frame(80)) == [OWN]
    assert bench.frame(600)[0].events == ("own event",)
    assert bench.source.source is Source.OWN
    assert bench.answer(601, 600) + bench.frame(610) == []
    assert states(bench.answer(611, 610)) == [THEIRS]


def test_a_detector_that_lags_is_not_waited_for_nor_taken_for_switches():
    bench = Bench()
    bench.frame(0), bench.frame(10), bench.ready(60)
    for ms in range(100, 2000, 10):
        bench.answer(ms, 0 if ms < 200 else ms - 100)
        assert states(bench.frame(ms)) == [OWN]


def test_a_looping_bag_gets_new_answers():
    bench = Bench()
    bench.frame(10), bench.answer(11, 10, DOWN)
    assert bench.frame(5000, 10) == []
    assert states(bench.answer(5001, 10)) == [THEIRS]


def test_switches_on_another_clock_give_events_on_the_frames_clock():
    for has_stillness in (False, True):
        bench, theirs = Bench(), 7_000_000 * MS
        bench.switch(0, FootContacts(theirs, DOWN, DOWN), has_stillness)
        assert states(bench.frame(10) + bench.ready(60)) == [DOWN]
        lifted = FootContacts(theirs + 95 * MS, (False, True), OWN, (theirs + 75 * MS, 0))
        bench.switch(95, lifted, has_stillness)
        (result,) = bench.frame(100)
        assert result.events == (ContactEvent(80 * MS, LEFT, TOE_OFF, 100 * MS),)
        assert result.contacts.still == (False, not has_stillness)
        assert bench.frame(110)[0].contacts.changed_ns == (80 * MS, 0)
        assert states(bench.frame(600)) == [OWN]


def test_a_twin_of_our_own_detector_is_not_waited_for_until_it_differs():
    frames = list(simulate([Stand(1.0), Walk(5.0)]).frames())
    pipeline, twin, alone = Pipeline(), StepDetector(), Pipeline()
    at_once, outputs = [], []
    for index, frame in enumerate(frames):
        early = pipeline.submit(frame, frame.stamp_ns)
        answer = twin.update(frame)[0]
        answer = answer._replace(changed_ns=(1, 1)) if index >= 550 else answer
        outputs += early + pipeline.submit_contacts(answer, frame.stamp_ns, has_stillness=True)
        at_once.append(bool(early))
    assert (any(at_once[:150]), all(at_once[400:551]), any(at_once[551:])) == (False, True, False)
    assert [o.contacts for o in outputs[:551]] == [alone.update(f).contacts for f in frames[:551]]
    assert {o.contacts.changed_ns for o in outputs[551:]} == {(1, 1)}
    assert not any(o.events for o in outputs)  # the detector publishes them
    assert pipeline.take_contact_sources() == ["detector"]
