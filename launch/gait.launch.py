"""The nodes, on live sensors: ros2 launch ckf_gait_ros gait.launch.py height:=1.64"""

from pathlib import Path

from launch import LaunchDescription
from launch.actions import GroupAction, OpaqueFunction

from ckf_gait_ros.nodes._launch_actions import node_actions
from ckf_gait_ros.nodes._launch_arguments import OF_THE_NODES, config_of, declared, values_of

HERE = Path(__file__).parent


def generate_launch_description():
    # In a group, so that our defaults do not become those of a parent's later arguments.
    return LaunchDescription(
        [GroupAction([*declared(OF_THE_NODES), OpaqueFunction(function=start)])]
    )


def start(context):
    given = values_of(OF_THE_NODES, context, HERE)
    return node_actions(given, config_of(given, HERE), context, HERE)
