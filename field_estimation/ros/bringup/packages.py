"""Finding other ROS packages, also where there is no ament_index_python."""

import os
from pathlib import Path


def installed_executable(package: str, executable: str) -> Path | None:
    """Return the file that `ros2 run` would start, if it is installed."""
    prefixes = filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep))
    paths = (Path(prefix, "lib", package, executable) for prefix in prefixes)
    return next((path for path in paths if path.is_file()), None)
