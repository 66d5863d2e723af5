"""One node's life, from its parameters to its end."""

import gc
import traceback
from collections.abc import Mapping, Sequence

from rclpy.clock import Clock, ClockType
from rclpy.task import Future

from ckf_gait_ros.core.config import Config
from ckf_gait_ros.nodes._executor import make_executor, ros_node
from ckf_gait_ros.nodes._layouts import LAYOUTS
from ckf_gait_ros.nodes._parameters import declare_config
from ckf_gait_ros.nodes._process import StopRequest

_TICK_S = 0.02
_SPIN_S = 3600.0  # with no timeout, the events executor of the ROS wheels never runs a callback


def spin(
    name: str,
    ros_args: Sequence[str],
    base: Config,
    flags: Mapping[str, object],
    stop: StopRequest,
) -> None:
    with ros_node(name, ros_args) as node:
        config = declare_config(node, base, flags)
        layout = LAYOUTS[name](node, config)
        executor = make_executor(node, events=config.node.events_executor)
        stopped: Future = Future(executor=executor)

        def tick() -> None:
            try:
                layout.tick()
            except Exception:
                traceback.print_exc()  # the events executor would raise a bare SystemError
                raise
            if stop.made and not stopped.done():
                stopped.set_result(None)

        node.create_timer(_TICK_S, tick, clock=Clock(clock_type=ClockType.STEADY_TIME))
        # A full collection would walk every imported object, for several frames' time.
        gc.freeze()
        try:
            layout.tick()
            # The logger's first line is slow, so it comes before the first frame.
            node.get_logger().info("running; Ctrl-C stops it")
            while not stopped.done():
                executor.spin_until_future_complete(stopped, _SPIN_S)
        finally:
            layout.close()
            executor.shutdown()
