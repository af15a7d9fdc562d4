"""Room for files that are needed only while this process lives."""

import atexit
import shutil
from pathlib import Path
from tempfile import mkdtemp


def scratch_folder() -> Path:
    """Return a new, private folder, which is removed when the process ends."""
    folder = mkdtemp(prefix="field_estimation-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)
