"""rclpy's messages by name, for the code that the nodes share with the bag writer."""

import importlib
from typing import Any


def new(kind: str, **fields: Any) -> Any:
    """`new("geometry_msgs/Point", x=1.0)`."""
    package, name = kind.split("/")
    return getattr(importlib.import_module(f"{package}.msg"), name)(**fields)
