"""Records topics to a bag as `ros2 bag record` does: unchanged, at the wall time of arrival."""

import time

from rosbags.rosbag2 import StoragePlugin, Writer

from colregs_predictor.formats.bags.types import typestore
from colregs_predictor.ros.make_message import message_class


class Recorder:
    def __init__(self, node, topics):
        """`topics` gives each topic's type by its name."""
        self.topics, self.records = topics, []
        for topic, kind in topics.items():
            node.create_subscription(message_class(kind), topic, self._keeper(topic), 999, raw=True)

    def _keeper(self, topic):
        return lambda data: self.records.append((topic, time.time_ns(), data))

    def write(self, folder, keeps=lambda topic, data: True):
        with Writer(folder, version=8, storage_plugin=StoragePlugin.MCAP) as writer:
            connections = {
                topic: writer.add_connection(f"/{topic}", kind, typestore=typestore())
                for topic, kind in self.topics.items()
            }
            for topic, received_ns, data in self.records:
                if keeps(topic, data):
                    writer.write(connections[topic], received_ns, data)
        return str(folder)
