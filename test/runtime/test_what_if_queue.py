from colregs_predictor.core.plan import Plan
from colregs_predictor.runtime.protocol import WhatIfReply
from colregs_predictor.runtime.what_if_queue import WhatIfQueue

PLAN = Plan([0, 1], [0, 1])


def test_one_is_asked_at_a_time_and_a_late_reply_goes_to_nobody_else():
    questions, first, second = WhatIfQueue(10.0), [], []
    questions.add(PLAN, 100.0, first.append)
    assert questions.next().not_before == 90
    questions.refuse_all("inactive")
    questions.add(PLAN, 200.0, second.append)
    assert questions.next() is None
    questions.replied(WhatIfReply(100.0))
    questions.deliver()
    assert questions.next().not_before == 190
    questions.replied(WhatIfReply(200.0))
    questions.deliver()
    assert (first, second) == ([WhatIfReply(refusal="inactive")], [WhatIfReply(200.0)])
