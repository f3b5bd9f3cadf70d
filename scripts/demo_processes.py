"""Starting the installed nodes for `make demo` and `make sail`."""

import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ament_index_python.packages import get_package_prefix, get_package_share_directory

PACKAGE = "colregs_predictor"  # The ROS package of the nodes.
DEMO = Path(get_package_share_directory(PACKAGE)) / "demo"  # The demo's recording and chart.


@contextmanager
def running(executable: str, *arguments: str | Path) -> Iterator["subprocess.Popen[bytes]"]:
    """Run one of the package's executables until the block ends."""
    path = Path(get_package_prefix(PACKAGE)) / "lib" / PACKAGE / executable
    with subprocess.Popen([path, *arguments]) as process:
        try:
            yield process
        finally:
            process.terminate()
