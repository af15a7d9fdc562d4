"""A script that becomes another program, which is then told when its parent has ended.

`ros2 launch` leaves its processes running on SIGTERM, as any parent does on SIGKILL.

    python tether.py SIGNAL PROGRAM [ARGUMENT]...

Given `node` for the signal, the program is one of our nodes, which watches its parent itself.
Ctrl-C is held back until it has a handler, as an interrupted import would print a traceback.
"""

import ctypes
import os
import signal
import sys

_PR_SET_PDEATHSIG = 1


def main(last_signal: str, *command: str) -> None:
    """Replace this process by the command."""
    if last_signal == "node":
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    elif sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.Signals[last_signal].value)
        if os.environ.get("FIELD_ESTIMATION_PARENT") not in (None, str(os.getppid())):
            return  # it has ended already
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # which Python ignores, and exec would keep so
    try:
        os.execvp(command[0], command)
    except OSError as error:
        sys.exit(f"error: {command[0]} cannot be started: {error.strerror}.")


if __name__ == "__main__":
    main(*sys.argv[1:])
