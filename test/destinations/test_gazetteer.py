"""The expected ports are model-labelled."""

import pytest

from colregs_predictor.core.port import Port
from colregs_predictor.core.report import Position
from colregs_predictor.destinations.gazetteer import Gazetteer
from colregs_predictor.formats.ports import read_ports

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


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("NLAMS", "Amsterdam"),
        ("FI HEL", "Helsinki"),
        ("NLRTM>DEHAM", "Hamburg"),
        ("NL RTM => DE HAM", "Hamburg"),
        (">>HAMBURG", "Hamburg"),
        ("FROM KIEL TO YSTAD", "Ystad"),
        ("BEANR - PLGDY", "Gdynia"),
        ("GDYNIA VIA SKAGEN", "Gdynia"),
        ("KIEL ETA 1200", "Kiel"),
        ("KIEL PILOT STATION", "Kiel"),
        ("KIEL@@@X", "Kiel"),
        ("DEKEL (KIEL)", "Kiel"),
        ("YSTAD,SWEDEN", "Ystad"),
        ("SE YSTAD ROADS", "Ystad"),
        ("MALMOE", "Malmo"),
        ("KØBENHAVN", "Kobenhavn"),
        ("LUEBECK", "Lubeck"),
        ("R0STOCK", "Rostock"),
        ("ROSTOKC", "Rostock"),
        ("STRALSUNT", "Stralsund"),
        ("ROTERDAM NL", "Rotterdam"),
    ],
)
def test_a_port_is_found_as_crews_type_it(gazetteer, text, name):
    (port,) = (port for port in read_ports() if port.name == name)
    assert gazetteer.find(text, BALTIC) == port.position


@pytest.mark.parametrize(
    "text",
    [
        *("KIEL<>YSTAD", "KIEL><YSTAD", "KIEL<=>YSTAD", "KIEL=YSTAD", "KIEL-YSTAD", "KIEL/YSTAD"),
        *("KIEL>YSTAD>KIEL", "KIEL>", "KIEL>NOWHERE", "KIEL CANAL", "KIEL SWEDEN", "KEIL", "DEQQQ"),
        *("VIA KIEL", "GOING TO SEA", "PILOT"),
    ],
)
def test_a_doubtful_text_gives_no_port(gazetteer, text):
    assert gazetteer.find(text, BALTIC) is None


def test_a_country_chooses_between_namesakes(gazetteer):
    assert gazetteer.find("CARTAGENA SPAIN", PANAMA) == pytest.approx((37.6, -1), abs=0.1)
    assert gazetteer.find("CARTAGENA", PANAMA) == pytest.approx((10.4, -75.5), abs=0.1)


def test_the_users_places_win_over_the_index():
    quay, berth = Position(54.33, 10.15), Position(54.34, 10.16)
    own = [
        Port(name="Hamburg", position=quay, other_names=("Cartagena", "HOME"), from_user=True),
        Port(name="Berth 12", position=berth, other_names=("NLRTM", "Oil Pier A"), from_user=True),
    ]
    gazetteer = Gazetteer([*read_ports(), *own])
    for text in "HAMBURG", "SEGOT>HAMBURG ANCH", "HAMBURG GERMANY", "HOME":
        assert gazetteer.find(text, CHANNEL) == quay
    for text in "BERTH12", "NL RTM", "OIL PIER A":
        assert gazetteer.find(text, BALTIC) == berth
    for text in "BERTH 13", "OIL PIER B", "OIL PIER":
        assert gazetteer.find(text, BALTIC) is None
    assert gazetteer.find("CARTAGENA SPAIN", BALTIC).lat == pytest.approx(37.6, abs=0.1)
