"""The node on simulated time, and messages to send it."""

from pathlib import Path

from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Point, Vector3
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Header

from colregs_predictor.msg import (
    AisReport,
    PredictedVesselArray,
    TrackedVessel,
    TrackedVesselArray,
)

START = 1_700_000_000
STAMP = Time(sec=START)
IN_MAP = Header(stamp=STAMP, frame_id="map")


class Scene:
    """The node on simulated time, which creeps on as messages are sent."""

    def __init__(self, bench, **parameters):
        self.bench, self.time = bench, float(START)
        self.process = bench.start("predictor_node", use_sim_time=True, rate_hz=20, **parameters)
        self.step_s = 0.0625
        self.predictions = bench.listen(PredictedVesselArray, "colregs_predictor/predictions")
        self.diagnostics = bench.listen(DiagnosticArray, "diagnostics")
        self._clock = bench.node.create_publisher(Clock, "clock", 1)
        self._publishers = {}

    def until(self, condition, **messages):
        for topic, batch in messages.items():
            if topic not in self._publishers:
                self._publishers[topic] = self.bench.node.create_publisher(
                    type(batch[0]), topic, 99
                )

        def send():
            if self._clock.get_subscription_count() and self.bench.node.count_subscribers("ais"):
                self.time += self.step_s
            stamp = Time(sec=int(self.time), nanosec=int(self.time % 1 * 1e9))
            self._clock.publish(Clock(clock=stamp))
            for topic, batch in messages.items():
                for message in batch:
                    self._publishers[topic].publish(message)

        return self.bench.until(condition, send)

    def reply(self, call):
        self.until(call.done)
        return call.result()

    def latest(self, holds=lambda message: message.vessels, **messages):
        self.until(lambda: self.predictions and holds(self.predictions[-1]), **messages)
        return self.predictions[-1]

    def status(self, part, having=(), saying="", **messages):
        """The first status of a part with all the given keys and words, and its values."""

        def found():
            for status in self.diagnostics[-1].status if self.diagnostics else ():
                values = {pair.key: pair.value for pair in status.values}
                if (
                    status.name.endswith(part)
                    and values.keys() >= set(having)
                    and saying in status.message
                ):
                    return status, values
            return None

        return self.until(found, **messages)


def running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


def track(identity, x, y, east=0.0, north=0.0, **fields):
    return TrackedVessel(
        id=identity,
        has_position=True,
        position=Point(x=x, y=y),
        has_velocity=True,
        velocity=Vector3(x=east, y=north),
        length_m=100.0,
        beam_m=16.0,
        **fields,
    )


def tracks(*vessels, header=IN_MAP):
    return [TrackedVesselArray(header=header, vessels=vessels)]


def northbound(mmsi, lat, lon):
    return AisReport(
        header=Header(stamp=STAMP),
        mmsi=mmsi,
        has_position=True,
        latitude_deg=lat,
        longitude_deg=lon,
        has_sog=True,
        sog_kn=10.0,
        has_cog=True,
        cog_deg=0.0,
    )


def planned(message):
    return message.vessels and all(v.method in ("route", "optimised") for v in message.vessels)


def elapsed(message):
    return message.header.stamp.sec - START + message.header.stamp.nanosec / 1e9
