import pytest

from colregs_predictor.formats.ais import ais_report
from colregs_predictor.formats.recording import read_recording
from colregs_predictor.model.errors import InputError

HEADER = (
    "t,mmsi,lat,lon,sog_kn,cog_deg,heading_deg,length_m,beam_m,ship_type,nav_status,destination\n"
)


def test_every_column_is_read(write):
    path = write(HEADER + '10.5,230000001,60.1,24.9,8,100,96,30,10,31,0,"KIEL, DE"\n')
    assert list(read_recording(path)) == [
        ais_report(
            time=10.5,
            mmsi=230000001,
            lat=60.1,
            lon=24.9,
            sog_kn=8,
            cog_deg=100,
            heading_deg=96,
            length_m=30,
            beam_m=10,
            ship_type=31,
            nav_status=0,
            destination="KIEL, DE",
        )
    ]


@pytest.mark.parametrize(
    "text",
    [HEADER + "10,7,60.1,24.9,,,,,,,,\n", "\nLON, LAT, MMSI, T, x\n,,,,\n24.9,60.1,7.0,10,y"],
)
def test_positions_are_enough(write, text):
    assert list(read_recording(write(text))) == [ais_report(time=10, mmsi=7, lat=60.1, lon=24.9)]


def test_a_column_is_read_or_else_ignored_aloud(write, caplog):
    (report,) = read_recording(write("t,mmsi,lat,lon,Length (m),speed\n1,2,3,4,30,8\n"))
    assert (report.particulars.length_m, report.speed_mps) == (30, None)
    assert "ignored the columns speed" in caplog.text


def test_reports_come_in_time_order_and_ties_in_file_order(write):
    path = write("t,mmsi,lat,lon\n20,1,0,0\n10,3,0,0\n10,2,0,0\n")
    assert [report.id for report in read_recording(path)] == ["3", "2", "1"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "holds no reports"),
        (HEADER, "holds no reports"),
        ("t;mmsi;lat;lon\n", "line 1: no column t, mmsi, lat, lon"),
        ("t,mmsi,lat,lon,lat\n", "line 1: there are two columns called lat"),
        ("t,mmsi,lat,lon\n1,2,3,4\n1,2,3\n", "line 3: 3 fields"),
        ("t,mmsi,lat,lon\n1,2,north,4\n", "line 2: lat must be a number, not 'north'"),
        ("t,mmsi,lat,lon\n1593475200000,2,3,4\n", "line 2: t must be Unix time in seconds"),
        ("t,mmsi,lat,lon\n1,,3,4\n", "line 2: mmsi must be"),
        ("t,mmsi,lat,lon\n1,2.5,3,4\n", "line 2: mmsi must be a whole number"),
        ('t,mmsi,lat,lon,destination\n1,2,3,4,"KIEL\n2,2,3,4,\n', "line 3: unexpected end"),
    ],
)
def test_bad_input_is_refused_by_line(write, text, message):
    with pytest.raises(InputError, match=f"input: {message}"):
        read_recording(write(text))


def test_a_real_recording_is_read_whole(shared):
    reports = list(read_recording(shared / "data/waters/new_york/tracks.csv.gz"))
    assert (len(reports), len({report.id for report in reports})) == (8687, 295)
