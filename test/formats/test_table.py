import pytest

from colregs_predictor.core.errors import InputError
from colregs_predictor.formats.ais import ais_report
from colregs_predictor.formats.recording import inputs_as_filed, read_recording
from colregs_predictor.formats.tally import Tally

TIME = 1592227830  # 2020-06-15 13:30:30 UTC
SHIP = {"time": TIME, "mmsi": 230000001, "lat": 60.5, "lon": -24.25}
PLAIN = "time,mmsi,lat,lon\n"


@pytest.fixture
def read(write):
    return lambda content: list(read_recording(write(content)))


def test_every_column_is_read(read):
    assert read(
        "t,mmsi,lat,lon,sog_kn,cog_deg,heading_deg,length_m,beam_m,ship_type,nav_status,destination\n"
        f'{TIME},230000001,60.5,-24.25,8,100,96,30,10,31,0,"KIEL, DE"\n'
    ) == [
        ais_report(
            **SHIP, sog_kn=8, cog_deg=100, heading_deg=96, length_m=30, beam_m=10, ship_type=31,
            nav_status=0, destination="KIEL, DE",
        )
    ]  # fmt: skip


@pytest.mark.parametrize(
    "text",
    [
        f"\nLON, LAT, MMSI, T, x\n,,,,\n-24.25,60.5,230000001.0,{TIME},y",
        f"sep=;\nTraffic, June\n\nTime;MMSI;Lat;Long\n{TIME};230.000.001;60,5;\u221224,25\n;;;\n",
        f"time\tmmsi\tLatitude (°)\tLongitude (°)\r{TIME}\t'230000001\t60°30'00\"N\t24 15.0 W\r",
        f"t mmsi lat lon\n{TIME}  230000001  60.5  -24.25\n",
        "Date|Time (UTC)|MMSI|lat|lng|sog\n2020-06-15|13:30:30|230000001|60.5|-24.25|N/A|\n",
        f'{PLAIN}lon,lat,mmsi,t\n"-24,25","60,5",230000001,{TIME}\n',
    ],
)
def test_any_layout_gives_the_same_report(read, text):
    assert read(text) == [ais_report(**SHIP)]


@pytest.mark.parametrize(
    "time",
    [
        "2020-06-15T13:30:30Z",
        "2020-06-15 15:30:30.000+02:00",
        "2020/6/15 08:30:30 -0500",
        "15/06/2020 13:30:30",
        "6/15/2020 1:30:30 PM",
        "15.06.2020 13.30.30",
        "15-Jun-2020 13:30:30 UTC",
        '"Mon, June 15, 2020 13:30:30 GMT"',
        "20200615T133030Z",
        "20200615133030",
        f"{TIME}000",
        f"{TIME}000000000",
    ],
)
def test_any_spelling_gives_the_same_time(read, time):
    assert read(f"{PLAIN}{time},1,2,3\n")[0].time == TIME


@pytest.mark.parametrize(("later", "days_before"), [("15/06/2020", 14), ("06/15/2020", 161)])
def test_a_later_row_tells_day_from_month(read, later, days_before):
    dates = "01/06/2020", "01/06/2020", later
    reports = read(PLAIN + "".join(f"{date} 13:30:30,1,2,3\n" for date in dates))
    assert [(TIME - report.time) / 86400 for report in reports] == [days_before, days_before, 0]


@pytest.mark.parametrize(
    "header",
    [
        "MMSI,BaseDateTime,LAT,LON,SOG,COG,Heading,VesselType,Status,Draft,TranscieverClass",
        "mmsi,base_date_time,latitude,longitude,sog,cog,heading,vessel_type,status,draft,transceiver",
    ],
)
def test_noaa_courses_are_unwrapped(read, header):
    row = "230000001,2020-06-15T13:30:30,60.5,-24.25,8,{},511.0,60.0,{},4,B\n"
    known = SHIP | {"sog_kn": 8, "ship_type": 60, "draught_m": 4}
    assert read(f"{header}\n{row.format(-60.6, 0)}{row.format(-49.6, '')}") == [
        ais_report(**known, cog_deg=349, nav_status=0),
        ais_report(**known, class_b=True),
    ]


def test_danish_files_have_words_for_codes_and_the_day_first(read):
    assert read(
        "# Timestamp,Type of mobile,MMSI,Latitude,Longitude,Navigational status,Ship type,"
        "Destination,A,B,C,D\n"
        "01/06/2020 13:30:30,Class A,230000001,60.5,-24.25,At anchor,Tanker,Unknown,80,20,5,15\n"
        "01/06/2020 13:30:30,Base Station,2190064,56,11,Unknown value,Undefined,Unknown,,,,\n"
        "01/06/2020 13:30:30,AtoN,219000001,56,11,Unknown value,Undefined,Unknown,,,,\n"
    ) == [
        ais_report(
            **SHIP | {"time": TIME - 14 * 86400}, nav_status=1, ship_type=80, to_bow_m=80,
            to_stern_m=20, to_port_m=5, to_starboard_m=15,
        )
    ]  # fmt: skip


def test_a_column_is_read_in_its_unit_or_else_ignored_aloud(read, caplog):
    (report,) = read("t,mmsi,lat,lon,Length (ft),SOG [m/s],beam_yd\n1,2,3,4,100,8,9\n")
    assert (report.particulars.length_m, report.speed_mps) == pytest.approx((30.48, 8))
    assert report.particulars.beam_m is None
    assert "ignored the columns 'beam_yd'" in caplog.text


def test_a_code_page_is_read_aloud(read, caplog):
    (report,) = read("t,mmsi,lat,lon,destination\n1,2,3,4,RØNNE\n".encode("cp1252"))
    assert report.particulars.destination == "RØNNE"
    assert "Windows-1252" in caplog.text


def test_bad_rows_are_counted_and_spoil_no_other(write, caplog):
    rows = '1,2,3,4,"KIEL', "2,2,3,4,", "3,2,3", "4,2,north,4,", "x,2,3,4,", "6,2,95,4,", "7,2,3,4,"
    path, tally = write("\n".join(["t,mmsi,lat,lon,destination", *rows])), Tally()
    assert [report.time for report in inputs_as_filed(path, tally)] == [2, 7]
    assert tally.summary() == (
        "read 7 records and skipped 5 (unclosed quote: 1, wrong number of fields: 1, bad lat: 1,"
        " bad time: 1, latitude beyond 90: 1)"
    )
    assert "line 5: lat must be a number of degrees, not 'north'" in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "holds no reports"),
        (PLAIN, "holds no reports"),
        ("time,mmsi,lattitude,lon\n", "line 1: no column lat .is 'lattitude' meant as latitude"),
        ("t,mmsi,x,y\n1,2,3,4\n", "line 1: no column lat, lon"),
        ("t,mmsi,lat,lon,lat\n", "line 1: there are two columns called lat"),
        ("t,mmsi,lat,N/S,lon,E/W\n1,2,3,S,4,W\n", "line 1: the hemisphere"),
        (PLAIN + "1,2,3,5,4,5\n", "line 2: 6 fields"),
        (PLAIN + "1,,3,4\n", "line 2: mmsi must be"),
        (PLAIN + "1,,3,4\n", "line 2: mmsi must be a vessel's number or name"),
        (PLAIN + "1,2.3E+08,3,4\n", "line 2: mmsi must be written in full"),
        (PLAIN + "1,2,-122.3,47.5\n", "line 2: .* are latitude and longitude swapped"),
        (PLAIN + "1,2,24 W,60 N\n", "line 2: .*are latitude and longitude swapped"),
        (PLAIN + "01/06/2020 13:30:30,2,3,4\n", "line 2: .*day and month cannot be told apart"),
        (PLAIN + "15/06/2020 1:30,2,3,4\n06/16/2020 1:30,2,3,4\n", "line 3: .* the month first"),
        (PLAIN + "15/06/20 13:30:30,2,3,4\n", "line 2: .*four-digit year"),
        (PLAIN + "2020-06-15 13:30:30 CET,2,3,4\n", "line 2: .*in UTC or with an offset"),
        (PLAIN + "2020-02-30 13:30:30,2,3,4\n", "line 2: .*that exist"),
        (PLAIN + "43997.56,2,3,4\n", "line 2: .*a spreadsheet's days"),
    ],
)
def test_what_is_ambiguous_or_unusable_is_refused_by_line(read, text, message):
    with pytest.raises(InputError, match=f"input: .*{message}"):
        read(text)
