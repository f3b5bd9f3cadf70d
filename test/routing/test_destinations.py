import pytest

from colregs_predictor.formats.ports import read_ports
from colregs_predictor.model.report import Position
from colregs_predictor.routing.destinations import Gazetteer

BALTIC, PANAMA, CHANNEL = Position(55, 13), Position(9.1, -79.7), Position(50.5, -1)


@pytest.fixture(scope="module")
def gazetteer():
    return Gazetteer(read_ports())


@pytest.mark.parametrize(
    ("text", "near", "port"),
    [
        ("GOTHENBURG", PANAMA, (57.7, 11.97)),
        (" Göteborg ", BALTIC, (57.7, 11.97)),
        ("EEMUG", PANAMA, (59.5, 24.97)),
        ("EE MUG", BALTIC, (59.5, 24.97)),
        ("NEW YORK", CHANNEL, (40.7, -74.02)),
        ("COLON", PANAMA, (9.37, -79.88)),
        ("PORTSMOUTH", CHANNEL, (50.8, -1.1)),
        ("PORTSMOUTH", Position(43, -70), (43.08, -70.75)),
    ],
)
def test_a_plainly_meant_port_is_found(gazetteer, text, near, port):
    assert gazetteer.find(text, near) == pytest.approx(port, abs=0.01)


@pytest.mark.parametrize(
    "text", ["", "@@", "0", "CH16", "FOR ORDERS", "FISHING GROUND", "HOME", "PANAMA", "PORT"]
)
def test_what_is_no_port_is_not_found(gazetteer, text):
    assert gazetteer.find(text, PANAMA) is None


@pytest.mark.parametrize("text", ["MANZANILLO", "PANAMA CITY"])
def test_a_distant_namesake_of_an_unlisted_local_port_is_not_taken(gazetteer, text):
    assert gazetteer.find(text, PANAMA) is None
