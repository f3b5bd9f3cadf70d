from colregs_predictor.live.protocol import Reply
from colregs_predictor.live.questions import Questions
from colregs_predictor.model.plan import Plan

PLAN = Plan([0, 1], [0, 1])


def test_one_is_asked_at_a_time_and_a_late_reply_goes_to_nobody_else():
    questions, first, second = Questions(10.0), [], []
    questions.add(PLAN, 100.0, first.append)
    assert questions.next().not_before == 90
    questions.refuse_all("inactive")
    questions.add(PLAN, 200.0, second.append)
    assert questions.next() is None
    questions.replied(Reply(100.0))
    questions.deliver()
    assert questions.next().not_before == 190
    questions.replied(Reply(200.0))
    questions.deliver()
    assert (first, second) == ([Reply(refusal="inactive")], [Reply(200.0)])
