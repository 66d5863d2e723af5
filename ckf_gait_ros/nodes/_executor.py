"""Starting and ending ROS, and an executor that tells callbacks when a message was sent.

All that reaches below rclpy's public interface is here: `take_request` and `_InfoExecutor`.
"""

import contextlib
import functools
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import rclpy
from rclpy.exceptions import InvalidNamespaceException, InvalidNodeNameException
from rclpy.executors import Executor, SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.signals import SignalHandlerOptions
from rclpy.subscription import Subscription

from ckf_gait_ros.core.errors import GaitError

MessageInfo = Mapping[str, Any]


@contextlib.contextmanager
def ros_node(name: str, ros_args: Sequence[str] = (), kind: type = Node) -> Iterator[Any]:
    """A node in a context of its own. Signals are left to the caller."""
    context = rclpy.Context()
    try:
        rclpy.init(
            args=[name, *ros_args], context=context, signal_handler_options=SignalHandlerOptions.NO
        )
        node = kind(name, context=context)
    except (RuntimeError, InvalidNamespaceException, InvalidNodeNameException) as error:
        raise GaitError(f"ROS cannot start: {str(error).partition(', at ')[0]}") from None
    try:
        yield node
    finally:
        node.destroy_node()
        context.try_shutdown()


def subscribe_with_info(
    node: Node,
    kind: type,
    topic: str,
    callback: Callable[[Any, MessageInfo], None],
    qos_profile: QoSProfile,
    **options: Any,
) -> Subscription:
    """Subscribe to an input. The node must be spun by `make_executor`'s executor."""

    @functools.wraps(callback)  # rclpy reads the signature to learn that the info is wanted
    def receive(*taken: Any) -> None:
        try:
            # The first events executors pass the message and its info as one tuple.
            callback(*(taken[0] if len(taken) == 1 else taken))
        except Exception:
            traceback.print_exc()  # the events executor would raise a bare SystemError in its place
            raise

    subscription: Any = node.create_subscription(kind, topic, receive, qos_profile, **options)
    subscription.takes_info = True
    return subscription


def take_request(service: Any) -> Any:
    """The header with which to answer a waiting request, if there is one."""
    with service.handle:
        return (service.handle.service_take_request(service.srv_type.Request) or (None, None))[1]


def make_executor(node: Node, *, events: bool = True) -> Executor:
    """An executor for `node`: the events executor where it exists, at half the CPU."""
    kind: Callable[..., Executor] = _InfoExecutor
    if events:
        with contextlib.suppress(ImportError):
            from rclpy.experimental import EventsExecutor

            kind = EventsExecutor
    executor = kind(context=node.context)
    executor.add_node(node)
    return executor


class _InfoExecutor(SingleThreadedExecutor):
    """Humble's executor takes each message's info from the middleware, but discards it."""

    def _take_subscription(self, sub: Any) -> Any:
        if not getattr(sub, "takes_info", False):
            return super()._take_subscription(sub)
        with sub.handle:
            taken = sub.handle.take_message(sub.msg_type, sub.raw)
        if taken is not None:
            sub.callback(*taken)
        return None  # nothing is left to execute
