import json
from dataclasses import replace

import pytest
import shapely
from browsing import DESKTOP, PHONE, TABLET

from colregs_predictor.cli.main import main
from colregs_predictor.evaluation.report import writer
from colregs_predictor.predictor import Predictor

START = 1_600_000_200  # 12:30 UTC
MARKUP = "</script><img src=x onerror=alert(1)>$blocks<!--"
WEST_BOUND, NORTH_BOUND, TURNING = "230000001", "230000002", "230000003"


def write_report(folder, sea, *flags):
    """Two ships cross at the origin after 4 minutes. Far off, a third turns after 6."""
    rows = ["t,mmsi,lat,lon,sog_kn,cog_deg,length_m,name,destination"]
    for t in range(0, 901, 10):
        ships = [
            (NORTH_BOUND, 5j * (t - 240), 0, "<script>"),
            (WEST_BOUND, -5 * (t - 240), 270, MARKUP),
            (TURNING, 4000 + 5j * min(t, 360) + 5 * max(t - 360, 0), 90 * (t > 360), "<b>&amp;"),
        ]
        for mmsi, at, course_deg, name in ships:
            lat, lon = sea.frame.position(complex(at))
            rows.append(f"{START + t},{mmsi},{lat},{lon},9.72,{course_deg},80,{name},{MARKUP}")
    recording, chart, page = (folder / name for name in ("<i>.csv", "land.geojson", "page.html"))
    recording.write_text("\n".join(rows))
    island = shapely.geometry.mapping(sea.geographic(shapely.box(-3000, 1500, -2000, 2500)))
    chart.write_text(json.dumps(island | {"attribution": f"© {MARKUP}"}))
    arguments = recording, "--chart", chart, "--set", "horizon_s=300", "--report", page, *flags
    return main(["evaluate", *map(str, arguments)]), page


@pytest.fixture(scope="module")
def report(tmp_path_factory, sea):
    status, page = write_report(tmp_path_factory.mktemp("report"), sea)
    assert status == 0
    return page


@pytest.fixture
def visit(browser):
    """Open a page, which to the test's end must complain of nothing and ask for nothing."""
    opened = []

    def visit(page, fragment="", screen=DESKTOP):
        opened[:] = [page.as_uri()]
        browser.visit(page.as_uri() + fragment, screen)
        browser.wait_for("#clock", "UTC")
        return browser

    yield visit
    assert len(browser.texts("img")) == 1  # the plot
    assert browser.complaints() == []
    assert browser.requests() == opened


def test_sides_and_collisions_are_shown(visit, report):
    page = visit(report)
    assert page.texts("#sides tr:first-child td")[:2] in (
        ["All", "2"],
        ["All", "3"],
    )  # one at 120 s
    assert page.texts("#sides tr:last-child td") == ["Head-on", "0", *"\N{EN DASH}" * 3]
    assert page.texts("#collisions tr:last-child td") == ["True", "4"]


def test_close_quarters_have_a_table_of_their_own(visit, report):
    page = visit(report)
    assert page.texts("#close td:first-child") == ["30 s", "1 min", "2 min"]
    *_, ratio, inside = page.texts("#close tr:first-child td")
    assert float(ratio) > 0
    assert inside.endswith("%")


def test_a_click_explains_a_vessel_and_names_stay_text(visit, report):
    # A minute later six reports have shown her holding on, and the page says "should give way".
    page = visit(report, f"#time={START}")
    page.click(f'[data-id="{NORTH_BOUND}"]')
    page.wait_for("#name", "<script>")
    (sentence,) = page.texts("#says p")
    assert sentence.startswith(f"gives way to {MARKUP}, crossing from starboard, Rule 15; closest")
    assert " m in 4 min, with her to " in sentence
    assert page.texts("#title") == ["Evaluation of <i>.csv"]
    assert page.texts("#particulars")[0].endswith(f"for {MARKUP}")
    assert set(page.texts(".leaflet-tooltip")) == {"<script>", MARKUP}
    assert f"© {MARKUP}" in page.texts(".leaflet-control-attribution")[0]
    chances = page.texts("#hypotheses td:nth-child(2)")[:-1]
    assert sum(int(chance.removesuffix("%")) for chance in chances) == pytest.approx(100, abs=2)
    assert len(page.texts("path.hypothesis")) == len(page.texts("path.radius")) == len(chances)
    for kind in "zone", "approach", "went", "cv":
        assert len(page.texts(f"path.{kind}")) == 1


def test_the_slider_moves_time_and_keeps_the_vessel(visit, report):
    page = visit(report, f"#time={START}&vessel={NORTH_BOUND}")
    marker = f'[data-id="{NORTH_BOUND}"]'
    before = page.place(marker)
    page.click("#time", across=0.2)
    page.wait_for("#clock", "2020-09-13 12:33:00 UTC")
    assert page.place(marker)["y"] < before["y"] - 20
    assert page.texts("#name") == ["<script>"]
    page.click("#time", across=0.99)
    page.wait_for("#clock", "12:45:00")
    assert page.texts("#score")[0].startswith("Not scored")


def test_the_worst_case_leads_to_its_moment(visit, report):
    page = visit(report)
    name, time, ours, cv = page.texts("#worst tr:first-child td")
    page.click("#worst a")
    page.wait_for("#name", "<b>&amp;")
    assert (name, time) == ("<b>&amp;", "2020-09-13 12:36:00")
    assert page.texts("#clock") == [f"{time} UTC"]
    assert page.texts("#score") == [f"Mean error {ours}, against {cv} at constant velocity."]

    def cv_off_by_m():
        return int(page.texts("#hypotheses td")[-1].removesuffix(" m"))

    assert cv_off_by_m() == pytest.approx(1500 * 2**0.5, rel=0.01)
    page.click("#ahead", across=0.5)
    page.wait_for("#lead", "2.5 min")
    assert cv_off_by_m() == pytest.approx(750 * 2**0.5, rel=0.01)


def test_the_chart_zooms(visit, report):
    page = visit(report)
    (scale,) = page.texts(".leaflet-control-scale-line")
    page.click(".leaflet-control-zoom-out")
    page.wait_for(".leaflet-control-scale-line", {"1 km": "2 km", "500 m": "1 km"}[scale])


def test_a_long_run_is_thinned_but_keeps_the_worst(visit, sea, tmp_path, monkeypatch):
    monkeypatch.setattr(writer, "_MOST_PACKED_BYTES", 1)
    page = visit(write_report(tmp_path, sea)[1])
    kept = {"2020-09-13 12:30:00", *page.texts("#worst td:nth-child(2)")}
    assert page.texts("#thinned")[0].startswith(f"The chart shows {len(kept)} of 16 cycles")
    page.click("#worst a")
    page.wait_for("#name", "<b>&amp;")
    assert page.texts("#clock") == ["2020-09-13 12:36:00 UTC"]


def test_a_vessel_scored_but_not_predicted_is_shown(visit, sea, tmp_path, monkeypatch):
    predict = Predictor.predict

    def all_but_one(self, time):
        cycle = predict(self, time)
        return replace(cycle, predictions=tuple(p for p in cycle.predictions if p.id != TURNING))

    monkeypatch.setattr(Predictor, "predict", all_but_one)
    page = visit(write_report(tmp_path, sea)[1])
    page.click("#worst a")
    page.wait_for("#says", "was not predicted")


def test_the_antimeridian_is_no_edge(visit, sea_at, tmp_path):
    page = visit(write_report(tmp_path, sea_at(-17.0, 179.999))[1], f"#time={START + 600}")
    west, north, east = (
        page.place(f'[data-id="{mmsi}"]')["x"] for mmsi in (WEST_BOUND, NORTH_BOUND, TURNING)
    )
    assert (north - west) / (east - north) == pytest.approx(1800 / 5200, rel=0.05)


def test_a_failed_run_leaves_the_old_report(sea, tmp_path, capsys):
    (tmp_path / "page.html").write_text("old")
    status, page = write_report(tmp_path, sea, "--set", "horizon_s=1000")
    assert (status, page.read_text()) == (2, "old")
    assert "nothing to score" in capsys.readouterr().err
    assert not list(tmp_path.glob(".partial*"))


@pytest.mark.parametrize(
    ("name", "cause"),
    [("-", "must name a file"), ("<i>.csv", "named twice"), (".", "it is a folder")],
)
def test_a_report_that_cannot_be_written_is_refused(
    sea, tmp_path, capsys, monkeypatch, name, cause
):
    monkeypatch.chdir(tmp_path)
    assert write_report(tmp_path, sea, "--report", name)[0] == 2
    assert cause in capsys.readouterr().err


def view_of(page):
    """All that a reader sees of the view."""
    marker = page.run("document.querySelector('.chosen').getBoundingClientRect().toJSON()")
    place = [pytest.approx(marker[axis], abs=2) for axis in "xy"]
    return page.texts("#clock, #name, #lead, .leaflet-control-scale-line"), place


def test_a_bookmark_restores_the_whole_view(visit, report):
    page = visit(report, f"#time={START + 60}&vessel={NORTH_BOUND}")
    page.until(lambda: "map=" in page.address())
    fitted = page.address().partition("map=")[2].partition("/")[0]
    page.click("#later")
    page.click("#ahead", across=0.5)
    page.click(".leaflet-control-zoom-out")
    page.until(lambda: "ahead=150" in page.address() and f"map={fitted}/" not in page.address())
    page.until(lambda: not page.texts(".leaflet-zoom-anim"))
    seen = view_of(page)
    assert "2020-09-13 12:32:00 UTC" in seen[0]
    assert view_of(visit(report, page.address())) == seen


@pytest.mark.parametrize(
    "fragment", ["#time=soon&ahead=7&map=a/b", "#map=3/999/0&vessel=<i>", "#%"]
)
def test_a_mangled_address_still_opens(visit, report, fragment):
    assert visit(report, fragment).is_on_chart(NORTH_BOUND)


def test_back_and_forward_go_through_the_vessels_chosen(visit, report):
    page = visit(report, f"#time={START}")
    page.click(f'[data-id="{NORTH_BOUND}"]')
    page.wait_for("#name", "<script>")
    page.click("#later")
    page.wait_for("#clock", "12:31:00")
    page.click("#worst a")
    page.wait_for("#name", "<b>&amp;")
    page.run("history.back()")
    page.wait_for("#name", "<script>")
    assert page.texts("#clock") == ["2020-09-13 12:31:00 UTC"]
    page.run("history.back()")
    page.wait_for("#clock", "12:30:00")
    assert not page.is_shown("#name")
    page.run("history.go(2)")
    page.wait_for("#clock", "12:36:00")
    assert page.texts("#name") == ["<b>&amp;"]


@pytest.mark.parametrize("typed", ["&AMP", TURNING[-4:]])
def test_the_keyboard_alone_finds_a_vessel_and_follows_her(visit, report, typed):
    page = visit(report, f"#time={START}")
    page.press("/", *typed)
    assert page.texts("#found button") == [f"<b>&amp;{TURNING}"]
    page.press("ArrowDown", "Enter")
    page.until(lambda: page.run("document.activeElement.id") == "name")
    assert page.texts("#name") == ["<b>&amp;"]
    page.press(*"]" * 12)
    page.wait_for("#clock", "12:42:00")
    assert page.is_on_chart(TURNING)
    page.press("f", *"[" * 12)
    page.wait_for("#clock", "12:30:00")
    assert not page.is_on_chart(TURNING)
    page.press("p")
    page.wait_for("#clock", "12:32:00")
    page.press("p", "Escape")
    page.until(lambda: not page.is_shown("#name"))


def test_a_vessel_is_found_at_another_time(visit, sea, tmp_path, monkeypatch):
    predict = Predictor.predict

    def late(self, time):
        cycle = predict(self, time)
        kept = (p for p in cycle.predictions if p.id != TURNING or time >= START + 780)
        return replace(cycle, predictions=tuple(kept))

    monkeypatch.setattr(Predictor, "predict", late)
    page = visit(write_report(tmp_path, sea, "--set", "horizon_s=840")[1], f"#time={START + 600}")
    page.press("/", *TURNING, "Enter")
    page.wait_for("#clock", "12:43:00")
    page.press("[")
    page.wait_for("#hint", "not in the picture")
    page.press("/", *"nobody")
    assert page.texts("#found")[0].startswith("No vessel")


@pytest.mark.parametrize("screen", [PHONE, TABLET], ids=["phone", "tablet"])
def test_it_is_worked_by_touch(visit, report, screen):
    page = visit(report, f"#time={START}", screen)
    assert page.awkward_on(screen) == []
    page.tap(f'[data-id="{NORTH_BOUND}"]')
    page.wait_for("#says", "gives way to")
    page.tap("#later")
    page.wait_for("#clock", "12:31:00")
    assert page.awkward_on(screen) == []
    page.screenshot(f"report_{screen[0]}")


@pytest.mark.parametrize("screen", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_a_comparison_shows_both_runs_at_the_worst_moment(visit, sea, tmp_path, screen):
    before, after, both = (tmp_path / name for name in ("a.mcap", "<b>.jsonl", "both.html"))
    write_report(tmp_path, sea, "--out", before)
    write_report(tmp_path, sea, "--out", after, "--set", "safety_distance_m=1500")
    files = tmp_path / "<i>.csv", before, after, "--chart", tmp_path / "land.geojson"
    assert main(["compare", *map(str, files), f"--report={both}"]) == 1
    page = visit(both, screen=screen)
    assert "<b>.jsonl is WORSE than" in page.texts("#headline")[0]
    assert any(name.startswith("error at") for name in page.texts("#failed td:first-child"))
    name, time, was, now = page.texts("#worst tr:first-child td")
    assert name in ("<script>", MARKUP)
    assert (page.texts("#name"), page.texts("#clock")) == ([name], [f"{time} UTC"])
    assert page.texts("#score")[0].startswith(f"Mean error {now}, against {was} before")
    shapes = "[...document.querySelectorAll('path.{}')].map(e => e.getAttribute('d'))"
    old, new = (set(page.run(shapes.format(kind))) for kind in ("before", "hypothesis"))
    assert old - new
    assert new - old
    assert screen == DESKTOP or page.awkward_on(screen) == []
    page.screenshot(f"comparison_{screen[0]}")
