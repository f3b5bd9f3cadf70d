"""`evaluate --predictions`."""

from pathlib import Path

import numpy as np
import pytest
from rosbags.rosbag2 import StoragePlugin, Writer

from colregs_predictor.cli.main import main
from colregs_predictor.formats.bags.bag import read_records
from colregs_predictor.formats.bags.types import CLOCK, PREDICTIONS, make_message, typestore
from colregs_predictor.formats.messages.common import stamp_message

TOPIC = "/boat/colregs_predictor/predictions"


def scored(trial, file, *flags):
    status, found = trial.run("evaluate", f"--predictions={file}", *flags)
    assert status == 0, found
    return found


def recorded(trial, times, change=lambda stamp, data: [(TOPIC, stamp, data)]):
    """A recorder's bag. `change` gives the topic, time of recording and bytes of each cycle."""
    store, connections = typestore(), {}
    with Writer(trial.folder / "live", version=8, storage_plugin=StoragePlugin.MCAP) as writer:
        for record in read_records(Path(trial.store("made.mcap", times))):
            for topic, time, data in change(record.received, record.data):
                if topic not in connections:
                    kind = CLOCK if topic == "/clock" else PREDICTIONS
                    connections[topic] = writer.add_connection(topic, kind, typestore=store)
                writer.write(connections[topic], round(time * 1e9), data)
    return trial.folder / "live"


def edited(edit):
    def change(stamp, data):
        message = typestore().deserialize_cdr(data, PREDICTIONS)
        edit(message)
        return [(TOPIC, stamp, typestore().serialize_cdr(message, PREDICTIONS))]

    return change


@pytest.mark.parametrize("name", ["a.jsonl", "a.mcap"])
@pytest.mark.parametrize("phase_s", [0, 4.9, 5.1])
def test_a_cycle_is_scored_from_its_own_stamp(trial, name, phase_s):
    found = scored(trial, trial.store(name, np.arange(trial.START + phase_s, trial.END + 1, 10)))
    assert [row["mean_error_m"] for row in found["by_horizon"]] == pytest.approx([20] * 8, abs=0.1)
    assert found["totals"]["cases"] == pytest.approx(8 * 96, abs=8)
    assert (found["totals"]["answered"], found["totals"]["inside_2_min"]) == (1, 1)
    assert (found["timing"]["missed"], found["refinement"]["solved"]) == (0, None)
    warnings = found["warnings"]
    assert warnings["close_passes"] > 40
    assert (warnings["warned"], warnings["false_warnings"]) == (1, 0)


@pytest.mark.parametrize("period_s", [3.3, 10.2, 12.9, 45])
def test_a_node_of_any_rate_answers_every_case(trial, period_s):
    found = scored(trial, trial.store("a.mcap", np.arange(trial.START + 1, trial.END, period_s)))
    assert found["totals"]["answered"] > 0.98
    assert found["warnings"]["close_passes"] > 40


def test_the_horizon_and_the_interval_can_be_set(trial):
    found = scored(trial, trial.store("a.mcap"), "--set=horizon_s=60", "--every=120")
    assert ([row["ahead_s"] for row in found["by_horizon"]], found["totals"]["cases"]) == (
        [30, 60],
        8 * 10,
    )


def test_missed_cycles_are_listed_and_scored_as_unanswered(trial, capsys):
    times = [trial.START + t for t in range(120, 1141, 60) if t not in (300, 360)]
    found = scored(trial, file := trial.store("a.jsonl", times))
    gaps = [(g["first"] - trial.START, g["cycles"]) for g in found["timing"]["gaps"]]
    assert (gaps, found["timing"]["missed"]) == ([(0, 2), (300, 2), (1200, 1)], 5)
    assert (found["totals"]["cases"], found["totals"]["answered"]) == (8 * 16, 12 / 16)
    assert main(["evaluate", trial.recording, "--predictions", file]) == 0
    assert (
        "missed 2, from 2020-09-13 12:35:00 UTC to 2020-09-13 12:36:00" in capsys.readouterr().out
    )


def test_no_cycle_is_owed_while_the_sea_is_empty(trial):
    with Path(trial.recording).open("a") as recording:
        recording.write(f"\n{trial.END + 10**8},230000077,58,10,0,0,LATER")
    # Only the one after the last report of the others is owed.
    assert scored(trial, trial.store("a.jsonl"))["timing"]["missed"] == 1


@pytest.mark.parametrize(("clock", "delay_s"), [("same", 0.25), ("topic", 0.25), ("other", None)])
def test_the_delay_is_measured_on_the_stamps_clock(trial, clock, delay_s):
    def change(stamp, data):
        now = make_message(CLOCK, clock=stamp_message(make_message, stamp + 0.25))
        wall = stamp + 0.25 if clock == "same" else 1.8e9 + (stamp - trial.START) / 10
        ticks = [("/clock", wall, typestore().serialize_cdr(now, CLOCK))] * (clock == "topic")
        return [*ticks, (TOPIC, wall, data)]

    assert scored(trial, recorded(trial, None, change))["timing"]["delay_s"]["most"] == delay_s


def test_a_bag_with_faults_gives_what_it_holds(trial, caplog):
    def change(stamp, data):
        seconds = stamp - trial.START
        kept = data[:-200] if seconds == 120 else data + b"spare bytes, as rclpy leaves"
        return [(TOPIC, stamp, kept)] * (1 + (seconds == 60)) + [("/other", stamp, data[:9])]

    timing = scored(trial, recorded(trial, None, change))["timing"]
    assert (timing["cycles"], timing["missed"]) == (20, 1)
    assert "left out 2 cycles (damaged: 1, stamped no later than an earlier one: 1)" in caplog.text
    assert "and not '/other'" in caplog.text


def test_a_node_without_a_datum_is_placed_by_the_setting(trial):
    datums = set()

    def edit(message):
        datums.add(f"{message.datum_latitude_deg}, {message.datum_longitude_deg}")
        message.has_datum = False

    bag = recorded(trial, None, edited(edit))
    assert "it has no datum: set datum" in trial.run("evaluate", f"--predictions={bag}")[1]
    found = scored(trial, bag, f"--set=datum={datums.pop()}")
    assert found["totals"]["mean_error_m"] == pytest.approx(20, abs=0.1)


@pytest.mark.parametrize(
    ("field", "value", "cause"),
    [
        ("x_m", np.full(25, np.nan), "no path"),
        ("radius_m", np.full(25, np.inf), "no path"),
        ("radius_m", np.ones(3), "no path"),
        ("y_m", np.ones(3), "cannot be used"),
        ("probability", 7.0, "no path"),
        ("intent", "guess", "not a valid Intent"),
        ("step_s", 0.0, "ends before 30 s"),
    ],
)
def test_an_impossible_hypothesis_is_refused(trial, field, value, cause):
    change = edited(lambda message: setattr(message.vessels[0].hypotheses[0], field, value))
    status, error = trial.run("evaluate", f"--predictions={recorded(trial, None, change)}")
    assert status == 2
    assert cause in error


@pytest.mark.parametrize("field", ["length_m", "report_age_s"])
def test_an_impossible_vessel_is_refused(trial, field):
    change = edited(lambda message: setattr(message.vessels[0], field, np.nan))
    status, error = trial.run("evaluate", f"--predictions={recorded(trial, None, change)}")
    assert (status, "has an impossible age, size" in error) == (2, True)


@pytest.mark.parametrize(
    ("edit", "flag", "cause"),
    [
        (lambda lines: [], "--json", "holds no predictions"),
        (lambda lines: lines[::-1], "--json", "the lines must be in order"),
        (lambda lines: [lines[0], *lines], "--json", "a vessel is in it twice"),
        (lambda lines: [*lines, lines[0][:99]], "--json", "line 190: not valid JSON"),
        (lambda lines: [x.replace(":16", ":17") for x in lines], "--json", "another recording"),
        (lambda lines: [x.replace('"23', '"24') for x in lines], "--json", "predicts no vessel"),
        (list, "--every=10", "has a cycle every 60 s"),
        (list, "--out=x.mcap", "takes no --out"),
        (list, "--report={}", "named twice"),
    ],
)
def test_bad_input_is_named(trial, edit, flag, cause):
    file = Path(trial.store("a.jsonl"))
    file.write_text("\n".join(edit(file.read_text().splitlines())))
    status, error = trial.run("evaluate", f"--predictions={file}", flag.format(file))
    assert status == 2
    assert cause in error
