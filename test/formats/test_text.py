import gzip

import pytest

from colregs_predictor.core.errors import InputError
from colregs_predictor.formats.text import read_text


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
def test_encoding_and_compression_are_told_by_content(write, encoding, pack):
    assert read_text(write(pack("Göteborg\r\nRügen\r".encode(encoding)))) == "Göteborg\nRügen\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Kiel\nRügen\n".encode("cp1252"), "input: line 2: not UTF-8"),
        ("Kiel\n".encode("utf-16-le"), "input: line 1: not UTF-8"),
        (gzip.compress(b"Kiel\n" * 100)[:-10], "input: damaged or cut short"),
    ],
)
def test_what_cannot_be_decoded_is_refused(write, content, message):
    with pytest.raises(InputError, match=message):
        read_text(write(content))


@pytest.mark.parametrize("name", ["absent", "."])
def test_a_missing_file_or_a_folder_is_refused(tmp_path, name):
    with pytest.raises(InputError, match="cannot be read"):
        read_text(tmp_path / name)
