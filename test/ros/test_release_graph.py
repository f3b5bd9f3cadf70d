"""Each running node still has the topics and services that it had in each release."""

import json
import time
from pathlib import Path

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2: run `make test`")

from public_surface import broken

STORED = sorted(Path(__file__).parents[1].glob("data/release_*/graph.json"))
DISCOVERY_S = 60  # Only ends a test that fails. A node's endpoints are all known long before this.
ROS_OWN = ("rcl_interfaces/", "type_description_interfaces/")  # ROS gives these to every node.


def graph_facts(bench, name):
    """A node's topics and services with their types, and the QoS that decides who can connect."""
    node = bench.node
    for topic, _ in node.get_topic_names_and_types():
        ends = {
            "publishes": node.get_publishers_info_by_topic(topic),
            "subscribes to": node.get_subscriptions_info_by_topic(topic),
        }
        for verb, endpoints in ends.items():
            for end in endpoints:
                ours = (end.node_name, end.node_namespace) == (name, bench.namespace)
                if ours and not end.topic_type.startswith(ROS_OWN):
                    qos = end.qos_profile
                    fact = f"{end.topic_type}, {qos.reliability.name}, {qos.durability.name}"
                    yield f"{verb} {topic.removeprefix(bench.namespace + '/')}", fact
    for service, (kind,) in node.get_service_names_and_types_by_node(name, bench.namespace):
        if not kind.startswith(ROS_OWN):
            yield f"serves {service.removeprefix(bench.namespace + '/')}", kind


def start(bench, name, folder, demo):
    """Start a node, and wait until it has begun its work."""
    # With the default, the type of `nmea` would depend on what is installed.
    (config := folder / "ship.yaml").write_text("/**: {ros__parameters: {nmea_type: string}}")
    if name == "colregs_predictor":
        bench.start("predictor_node", nmea_type="string")
        bench.until(lambda: "Ready." in bench.log())
    elif name == "colregs_planner":
        bench.start("planner_node", cruise_speed_mps=4)
    elif name == "nmea_bridge":
        bench.start(name, folder / "absent_port", "--config", config)
    else:
        bench.start(name, demo / "tracks.csv.gz")
    bench.until(lambda: (name, bench.namespace) in bench.node.get_node_names_and_namespaces())


@pytest.mark.parametrize("name", ["colregs_predictor", "colregs_planner", "nmea_bridge", "player"])
def test_no_topic_or_service_is_removed_or_changed(bench, tmp_path, demo, name):
    releases = (json.loads(path.read_text()).get(name, {}) for path in STORED)
    stored = {what: fact for release in releases for what, fact in release.items()}
    assert stored
    start(bench, name, tmp_path, demo)

    def lost():
        return broken(stored, dict(graph_facts(bench, name)))

    deadline = time.monotonic() + DISCOVERY_S
    bench.until(lambda: not lost() or time.monotonic() > deadline)
    assert lost() == {}
