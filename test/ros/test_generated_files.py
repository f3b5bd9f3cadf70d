import runpy
from pathlib import Path

from colregs_predictor.core.settings import Settings
from colregs_predictor.formats.parameters import read_parameters

ROOT = Path(__file__).parents[2]


def test_the_parameter_file_and_its_page_are_current():
    script = runpy.run_path(str(ROOT / "scripts/document_settings.py"))
    for name, text in script["documents"]().items():
        assert (ROOT / name).read_text(encoding="utf-8") == text, "run `make docs`"


def test_the_command_line_reads_the_parameter_file_as_the_defaults():
    assert read_parameters(ROOT / "config/predictor.yaml")[0] == Settings()
