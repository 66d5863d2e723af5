"""One node's life, as a ROS lifecycle node: from its parameters to its last message."""

import gc
import time
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from lifecycle_msgs.msg import Transition
from rclpy.clock import Clock, ClockType
from rclpy.lifecycle import LifecycleNode, TransitionCallbackReturn
from rclpy.task import Future

from ckf_gait_ros.core.config import Config
from ckf_gait_ros.core.errors import GaitError
from ckf_gait_ros.nodes._executor import make_executor, ros_node
from ckf_gait_ros.nodes._layouts import LAYOUTS, Layout
from ckf_gait_ros.nodes._parameters import declare_config, follow_body
from ckf_gait_ros.nodes._process import StopRequest
from ckf_gait_ros.nodes._services import answered_later

_TICKS_NS = 1_000_000, 100_000_000  # the shortest, and the longest: each costs a sixth of a frame
_SPIN_S = 3600.0  # with no timeout, the events executor of the ROS wheels never runs a callback
_START = {Transition.TRANSITION_CONFIGURE: "configure", Transition.TRANSITION_ACTIVATE: "activate"}


class ManagedNode(LifecycleNode):
    """Passes each transition to its `layout`. `failure` is why the last one did not succeed."""

    layout: Layout
    failure: Exception | None = None

    def __init__(self, name: str, **options: Any) -> None:
        self._self_made: set[str] = set()  # the transitions that a manager may yet ask for
        super().__init__(name, automatically_declare_parameters_from_overrides=True, **options)
        service = next(each for each in self.services if each.srv_name.endswith("/change_state"))
        change_state = service.callback

        def guarded(request: Any, response: Any) -> Any:
            asked = request.transition.label or _START.get(request.transition.id)
            if asked == "configure" and "activate" in self._self_made:  # a manager takes over
                self._self_made.clear()
                self.trigger_deactivate()
                self.trigger_cleanup()
            elif asked in self._self_made:
                # Launch takes our start for its own work, so its two requests come in any order.
                self._self_made.remove(asked)
                response.success = True
                return response
            try:
                response = change_state(request, response)
            except RuntimeError:  # rclpy would end the node for a transition that is not allowed
                response.success = False
            if response.success:
                self._self_made.clear()
            return response

        service.callback = guarded

    def start_itself(self) -> None:
        for transition in (self.trigger_configure, self.trigger_activate):
            transition()
            if self.failure:
                raise self.failure
        self._self_made = set(_START.values())

    @property
    def services(self) -> Iterator[Any]:
        """What an executor serves. The others are answered by their owners."""
        return (each for each in super().services if each.callback is not answered_later)

    def on_configure(self, _: object) -> TransitionCallbackReturn:
        return self._attempt(self.layout.configure)

    def on_activate(self, _: object) -> TransitionCallbackReturn:
        return self._attempt(self.layout.activate)

    def on_deactivate(self, _: object) -> TransitionCallbackReturn:
        return self._attempt(lambda: self.layout.deactivate("the estimator was deactivated"))

    def on_cleanup(self, _: object) -> TransitionCallbackReturn:
        return self._attempt(self.layout.clean_up)

    def on_shutdown(self, _: object) -> TransitionCallbackReturn:
        return self._attempt(self.layout.shut_down)

    def _attempt(self, action: Callable[[], None]) -> TransitionCallbackReturn:
        self.failure = None
        try:
            action()
        except Exception as error:  # rclpy would swallow it
            self.failure = error
            known = isinstance(error, GaitError)
            self.get_logger().error(str(error) if known else traceback.format_exc())
            return TransitionCallbackReturn.FAILURE
        return TransitionCallbackReturn.SUCCESS


def spin(
    name: str,
    ros_args: Sequence[str],
    base: Config,
    flags: Mapping[str, object],
    stop: StopRequest,
) -> None:
    with ros_node(name, ros_args, ManagedNode) as node:
        config = declare_config(node, base, flags)
        node.layout = layout = LAYOUTS[name](node, config)
        layout.clean_up()
        follow_body(node, layout.set_body)
        if config.node.autostart:
            node.start_itself()
        executor = make_executor(node, events=config.node.events_executor)
        stopped: Future = Future(executor=executor)

        def tick() -> None:
            try:
                layout.tick()
            except Exception:
                traceback.print_exc()  # the events executor would raise a bare SystemError
                raise
            shortest, longest = _TICKS_NS
            wait_ns = layout.due_ns() - time.monotonic_ns()
            timer.timer_period_ns = round(max(shortest, min(wait_ns, longest)))
            timer.reset()
            if stop.made and not stopped.done():
                stopped.set_result(None)

        steady = Clock(clock_type=ClockType.STEADY_TIME)
        timer = node.create_timer(_TICKS_NS[1] * 1e-9, tick, clock=steady)
        # A full collection would walk every imported object, for several frames' time.
        gc.freeze()
        try:
            layout.tick()
            # The logger's first line is slow, so it comes before the first frame.
            state = "running" if layout.active else "waiting to be configured and activated"
            node.get_logger().info(f"{state}; Ctrl-C stops it")
            while not stopped.done():
                executor.spin_until_future_complete(stopped, _SPIN_S)
        finally:
            layout.close()
            executor.shutdown()
