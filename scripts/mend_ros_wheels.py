"""Point the ROS 2 wheels' CMake files at this environment's Python and numpy headers.

As published they name folders of the machine that built them, and CMake stops on those.
"""

import re
import sys
import sysconfig
from pathlib import Path

import numpy as np

_FOREIGN_FOLDER = re.compile(r"/[^\s;\"]*cp311-cp311[^\s;\"]*/include[^\s;\"]*")


def _local_folder(foreign: re.Match[str]) -> str:
    return np.get_include() if "numpy" in foreign[0] else sysconfig.get_path("include")


if __name__ == "__main__":
    for path in Path(sys.prefix).glob("share/*/cmake/*.cmake"):
        mended, changes = _FOREIGN_FOLDER.subn(_local_folder, path.read_text(encoding="utf-8"))
        if changes:
            path.write_text(mended, encoding="utf-8")
