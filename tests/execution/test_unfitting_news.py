"""Ends of tasks that have not started, and news that the model calls impossible."""

import pytest

import riskbound as rb
from riskbound import Temporal

WAY = rb.chance("way", {"near": 0.5, "far": 0.5})
GROUND = rb.chance("ground", {"dry": 0.5, "wet": 0.5})
SLIP = rb.chance("slip", ["no", "yes"], [(GROUND == "dry", [1, 0]), (None, [0.5, 0.5])])


def stepper(*temporal, variables=(), tolerance=0):
    """A function that takes a step at a given time."""
    times = []
    policy = rb.solve(rb.Model(variables, temporal=temporal)).policy
    executive = rb.Executive(policy, times.pop, tolerance=tolerance)

    def step(time, *finished, **observed):
        times.append(time)
        return executive.step(observed, finished)

    return step


def task(start, end, least=0, **more):
    return Temporal(start, end, least, 10, contingent=True, **more)


def surprises(step):
    return [alert.partition(", which")[0] for alert in step.alerts if "calls impossible" in alert]


@pytest.mark.parametrize("second", [task("c", "d"), task("c", "d", 2), Temporal("c", "d", 0, 9, activity="dig")])
def test_the_end_of_an_unstarted_task_changes_nothing(second):
    step, twin = (stepper(task("a", "b"), Temporal("b", "c", 0), second, variables=[WAY]) for _ in range(2))
    assert step(0) == twin(0)
    with pytest.raises(rb.HistoryError, match="has not started: c is yet to happen"):
        step(5, "d", way="far")
    assert step(4, "b", way="near") == twin(4, "b", way="near")


@pytest.mark.parametrize("ends", ["bc", "cb"])
def test_a_chain_may_end_in_one_step(ends):
    step = stepper(task("a", "b"), task("b", "c"))
    step(0)
    last = step(3, *ends)
    assert (last.status, last.alerts) == ("finished", ())


@pytest.mark.parametrize(("wait", "least", "fits"), [(0, 0, True), (1, 0, False), (0, 1, False)])
def test_a_task_that_takes_no_time_may_end_as_its_start_is_due(wait, least, fits):
    step = stepper(task("a", "b"), Temporal("b", "c", wait), task("c", "d", least))
    step(0)
    if fits:
        assert step(3, "d", "b").status == "finished"
    else:
        with pytest.raises(rb.HistoryError, match="has not started"):
            step(3, "d", "b")


def test_of_tasks_that_share_an_end_the_one_that_applies_counts():
    links = [task("a", "end", when=WAY == "near"), Temporal("a", "b", 5), task("b", "end", 4, when=WAY == "far")]
    step = stepper(*links, variables=[WAY])
    step(0)
    with pytest.raises(rb.HistoryError, match="b is yet to happen"):
        step(2, "end", way="far")
    assert surprises(step(2, "end", way="near")) == []


@pytest.mark.parametrize(
    ("length", "time", "tolerance", "expected"),
    [
        ({"distribution": {"uniform": {"min": 4, "max": 6}}}, 3, 0, ["b came only 3 after a"]),
        ({"distribution": {"uniform": {"min": 4, "max": 6}}}, 4, 0, []),
        ({"distribution": {"uniform": {"min": 4, "max": 6}}}, 3, 1, []),
        ({"distribution": {"normal": {"mean": 50, "sd": 1}}}, 1, 0, []),
        ({"distribution": {"normal": {"mean": 5, "sd": 1}}, "min": 4}, 3, 0, ["b came only 3 after a"]),
        ({"distribution": {"samples": [5]}}, 3, 0, []),
        ({"min": 4, "max": 6, "contingent": True}, 3, 0, ["b came only 3 after a"]),
    ],
)
def test_a_duration_that_ends_too_soon_raises_an_alert(length, time, tolerance, expected):
    step = stepper(Temporal("a", "b", **length), tolerance=tolerance)
    step(0)
    assert surprises(step(time, "b")) == expected


@pytest.mark.parametrize(("ground", "expected"), [("dry", ["slip is yes"]), ("wet", [])])
def test_a_value_without_a_chance_raises_an_alert_once_that_is_known(ground, expected):
    in_turn, early = stepper(variables=[GROUND, SLIP]), stepper(variables=[GROUND, SLIP])
    assert surprises(in_turn(0, ground=ground)) == surprises(early(0, slip="yes")) == []
    for last in (in_turn(0, slip="yes"), early(0, ground=ground)):
        assert (last.status, surprises(last)) == ("finished", expected)


def test_a_row_that_a_hidden_variable_picks_rules_nothing_out():
    hidden = rb.chance("ground", {"dry": 0.9, "wet": 0.1}, observed=False)
    assert stepper(variables=[hidden, SLIP])(0, slip="yes").alerts == ()
