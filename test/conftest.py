from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[1]


@pytest.fixture(scope="session")
def shared():
    """The folder of recordings, encounter suites and scorers that lies beside the checkout."""
    folder = CHECKOUT.parent / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("needs ../shared/data, which is not distributed with the project")
    return folder


@pytest.fixture(scope="session")
def examples():
    return CHECKOUT / "examples"


@pytest.fixture
def write(tmp_path):
    """Write text or bytes to a scratch file and return its path."""

    def write(content, name="input"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write
