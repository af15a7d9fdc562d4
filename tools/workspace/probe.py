"""Print, as JSON, what the set-up needs to know about the Python that runs this file."""

import importlib
import json
import platform
import sys
import sysconfig
from pathlib import Path


def imports(module: str) -> bool:
    try:
        importlib.import_module(module)
    except ImportError:
        return False
    return True


def describe(look_for_ros: bool) -> dict[str, object]:
    libc, libc_version = platform.libc_ver()
    # rclpy itself imports under any Python; only its compiled part shows that the two match.
    has_rclpy = look_for_ros and imports("rclpy.impl.implementation_singleton")
    return {
        "version": platform.python_version(),
        "implementation": platform.python_implementation(),
        "free_threaded": bool(sysconfig.get_config_var("Py_GIL_DISABLED")),
        "system": platform.system(),
        "machine": platform.machine(),
        "glibc": libc_version if libc == "glibc" else "",
        "has_venv": imports("venv") and imports("ensurepip"),
        "has_headers": Path(sysconfig.get_path("include"), "Python.h").exists(),
        "has_rclpy": has_rclpy,
        "numpy": sys.modules["numpy"].__version__ if has_rclpy and imports("numpy") else "",
    }


if __name__ == "__main__":
    print(json.dumps(describe(look_for_ros="--ros" in sys.argv)))
