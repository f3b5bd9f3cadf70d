"""Builds the library and the command line for pip. colcon uses CMakeLists.txt instead."""

from pathlib import Path
from xml.etree import ElementTree

from setuptools import setup
from setuptools.command.build_py import build_py


class BuildWithMessages(build_py):
    """Bags are read and written from the message definitions, which ROS wants in `msg/`."""

    def run(self) -> None:
        """Build, then copy them into the package."""
        super().run()
        self.copy_tree("msg", str(Path(self.build_lib, "colregs_predictor/formats/bags/msg")))


manifest = ElementTree.parse(Path(__file__).with_name("package.xml"))

setup(
    version=manifest.findtext("version"),
    description=manifest.findtext("description"),
    maintainer=manifest.findtext("maintainer"),
    license=manifest.findtext("license"),
    cmdclass={"build_py": BuildWithMessages},
    extras_require={
        "bench": ["colregs-planner==0.1.3"],
        "chart": ["roaring-landmask>=0.9"],
        "parquet": ["pyarrow>=14"],
        "train": ["torch>=2.4"],
    },
)
