import pytest

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.port import Port
from colregs_predictor.core.report import Position
from colregs_predictor.formats.ports import read_places, read_ports


def test_the_shipped_index_is_whole_and_tidy():
    ports = read_ports()
    by_name = {port.name: port for port in ports}
    assert len(ports) == 3696
    assert all(port.position.on_earth() and all(port.other_names) for port in ports)
    assert by_name["Goteborg"].other_names == ("Gothenburg",)
    assert by_name["Kunda"].locodes == ("EEKND",)


def test_a_code_names_one_port_and_its_prefix_one_country():
    coded = [(code, port.country) for port in read_ports() for code in port.locodes]
    assert len(dict(coded)) == len(coded) > 2000
    assert len({(code[:2], country) for code, country in coded}) == len({c[:2] for c, _ in coded})


@pytest.mark.parametrize(
    "table",
    [
        "name,lat,lon,other_names\nSøby,54.9,-10.25,B2;Pier 2\n",
        '\ufeffsep=;\r\nName;Latitude;Long;Aliases\r\nSøby;54,9;-10,25;"B2; Pier 2"\r\n;;;\r\n',
        "# berths\n\nLON\tnote\tOther names\tlat\tname\n-10.25\tx\tB2|Pier 2\t54.9°\t Søby",
    ],
)
def test_places_are_read_however_the_table_was_saved(write, table):
    position, others = Position(54.9, -10.25), ("B2", "Pier 2")
    place = Port(name="Søby", position=position, other_names=others, from_user=True)
    assert read_places(write(table)) == [place]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("", "no column name, lat, lon"),
        ("name,lat\nA,1\n", "line 1: no column lon"),
        ("name,lat,lat,lon\n", "line 1: more than one column is headed lat"),
        ("\nname,lat,lon\nA,91,0\n", "line 3: lat must be .* not '91'"),
        ("name,lat,lon\nA,1,nan\n", "line 2: lon must be"),
        ("name,lat,lon\nA,1\n", "line 2: lon must be"),
        ("name,lat,lon\n,1,2\n", "line 2: the name"),
        ("name,lat,lon\nA,54,9,10,2\n", "line 2: more cells than headings"),
        ('name,lat,lon,alias\nA,1,2,"B\nC,3,4,D\n', "line 3: unexpected end"),
    ],
)
def test_a_bad_table_of_places_is_refused_with_its_line(write, table, message):
    with pytest.raises(InputError, match=f"places.csv: {message}"):
        read_places(write(table, "places.csv"))
