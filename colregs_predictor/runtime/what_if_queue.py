"""What-if questions that wait for the worker."""

from collections import deque
from collections.abc import Callable

from colregs_predictor.core.plan import Plan
from colregs_predictor.runtime.protocol import WhatIfReply, WhatIfRequest

MOST_WAITING = 8  # A further question is refused while so many wait.


class WhatIfQueue:
    """The worker gets one at a time, so a cycle never waits for more than one."""

    def __init__(self, stale_s: float) -> None:
        self._stale_s = stale_s
        self._waiting: deque[tuple[WhatIfRequest, Callable[[WhatIfReply], object]]] = deque()
        self._asked: WhatIfRequest | None = None
        self._reply: WhatIfReply | None = None

    def add(self, plan: Plan, now: float, tell: Callable[[WhatIfReply], object]) -> None:
        """`tell` is called exactly once, with an answer or a refusal."""
        if len(self._waiting) >= MOST_WAITING:
            tell(WhatIfReply(refusal=f"{MOST_WAITING} questions are waiting already"))
        else:
            self._waiting.append((WhatIfRequest(plan, now - self._stale_s), tell))

    def next(self) -> WhatIfRequest | None:
        """The question to put to the worker now, if there is one and it has no other."""
        if self._asked or self._reply or not self._waiting:
            return None
        self._asked = self._waiting[0][0]
        return self._asked

    def replied(self, reply: WhatIfReply) -> None:
        """Take the worker's reply. One to a question that has been refused since is dropped."""
        if self._waiting and self._waiting[0][0] is self._asked:
            self._reply = reply
        self._asked = None

    def deliver(self) -> None:
        """Pass on the reply, if one has come."""
        if reply := self._reply:
            self._reply = None
            self._waiting.popleft()[1](reply)

    def refuse_all(self, why: str) -> None:
        """Leave nobody waiting."""
        self._reply = None
        while self._waiting:
            self._waiting.popleft()[1](WhatIfReply(refusal=why))

    def worker_lost(self, why: str) -> None:
        """No reply is to be expected any more."""
        self._asked = None
        self.refuse_all(why)
