"""The `~/what_if` service."""

from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.task import Future

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.prediction import Cycle
from colregs_predictor.formats.messages.common import header_message
from colregs_predictor.formats.messages.predictions import predictions_message
from colregs_predictor.geo.map_frame import MapFrame
from colregs_predictor.msg import ClosestApproach
from colregs_predictor.ros.make_message import make_message
from colregs_predictor.ros.plans import read_candidate
from colregs_predictor.runtime.datum import DatumResolver
from colregs_predictor.runtime.protocol import WhatIfReply
from colregs_predictor.runtime.what_if_queue import WhatIfQueue
from colregs_predictor.srv import WhatIf

_INACTIVE = "the node is not active"
_QUEUE = 1000
"""Deep, so that a burst of requests is refused aloud and not lost in silence."""


class WhatIfService:
    """Serves `~/what_if` in every lifecycle state, refusing with a reason unless it is open."""

    def __init__(self, node: Node, map_frame: str) -> None:
        self._node, self.map_frame = node, map_frame
        self._open: tuple[WhatIfQueue, DatumResolver] | None = None
        # In the default group, a callback that awaits would shut out all the others.
        group, qos = ReentrantCallbackGroup(), QoSProfile(depth=_QUEUE)
        node.create_service(WhatIf, "~/what_if", self._serve, qos_profile=qos, callback_group=group)

    def open(self, what_if_queue: WhatIfQueue, datum_resolver: DatumResolver) -> None:
        """Start to pass requests to the queue."""
        self._open = what_if_queue, datum_resolver

    def close(self) -> None:
        """Refuse the waiting requests, and any new ones until `open`."""
        if self._open:
            self._open[0].refuse_all(_INACTIVE)
        self._open = None

    async def _serve(self, request: Any, response: Any) -> Any:
        try:
            return await self._answer(request)
        except InputError as error:
            response.message = str(error)
            return response

    async def _answer(self, request: Any) -> Any:
        if not self._open:
            raise InputError(_INACTIVE)
        if request.header.frame_id not in ("", self.map_frame):
            raise InputError(f"frame_id is not {self.map_frame}")
        what_if_queue, datum_resolver = self._open
        frame, now, replied = (
            datum_resolver.frame,
            self._node.get_clock().now().nanoseconds / 1e9,
            Future(),
        )
        what_if_queue.add(read_candidate(request, frame, now), now, replied.set_result)
        reply = await replied
        if reply.refusal:
            raise InputError(reply.refusal)
        return self._response(reply, frame)

    def _response(self, reply: WhatIfReply, frame: MapFrame) -> Any:
        responses = sorted(reply.responses, key=lambda one: one.prediction.id)
        header = header_message(make_message, reply.time, self.map_frame)
        cycle = Cycle(time=reply.time, predictions=tuple(one.prediction for one in responses))
        return WhatIf.Response(
            success=True,
            header=header,
            vessels=predictions_message(make_message, cycle, header, frame).vessels
            if responses
            else [],
            approaches=[
                ClosestApproach(
                    id=one.prediction.id,
                    tcpa_s=list(map(float, one.tcpa_s)),
                    dcpa_m=list(map(float, one.dcpa_m)),
                )
                for one in responses
            ],
        )
