"""How far one execution has come, and whether its plan still stands."""

from collections.abc import Mapping
from fractions import Fraction
from functools import partial

from riskbound.answers.policy.state import point_of
from riskbound.base.errors import HistoryError, brief, suggestion
from riskbound.execution.agenda import Agenda
from riskbound.execution.early_news import TimingCheck, best_option, timing_allows
from riskbound.execution.history import History
from riskbound.execution.script import Script
from riskbound.logic.truth import decide, holds, masks_given
from riskbound.problem.timing.pushes import ORIGIN
from riskbound.problem.timing.windows import SimpleWindows

RISK_LOST = "the risk bound is lost"


class Progress:
    """What has happened and is known, the agenda that follows from it, and what has gone wrong. Times are in ticks.

    Any call that replans may replace `agenda`, so a caller must not keep it across one.
    """

    def __init__(self, script: Script, tolerance: int) -> None:
        self.script = script
        self.tolerance = tolerance
        self.now = 0
        self.history = History(script)
        self.happened: dict[str, int] = {}
        self.agenda = Agenda(self.history, self.happened, 0)
        self.unannounced: list[int] = []  # the links of activities whose start event has come, until a Step names them
        self.alerts: dict[str, None] = {}
        self.committed = -1  # the decisions up to this position cannot wait, as a duration that they pick has begun
        self.failed = False
        self.overran = False
        self._weighed = (0, 0)  # the state of knowledge in which early news was last weighed
        self.timing_allows: TimingCheck = timing_allows
        self._follow_the_stages()

    def end_event(self, name: str) -> str:
        """The pending event that has this name, or that ends the running activity which has. Else a HistoryError."""
        events = self.agenda.predecessors
        running = {} if name in events else self._running_activities()
        event = running.get(name, name)
        if event in self.happened or not (event in events or event in self.script.uncertain_ends):
            open_ends = [end for end in self.agenda.uncertain if end not in self.happened]
            tail = suggestion(name, [*running, *open_ends])
            raise HistoryError(f"{brief(name)} is no running activity or pending event{tail}")
        return event

    def _running_activities(self) -> dict[str, str]:
        """The end event of each, by its name."""
        running = {}
        for entry in self.script.own_constraints(self.agenda.numbers):
            if entry.activity and entry.start in self.happened and entry.end not in self.happened:
                running[entry.activity.name] = entry.end
        return running

    def happen(self, event: str, ticks: int) -> None:
        """Record the event at this time, and narrow the other windows to match."""
        self.happened[event] = ticks
        self.unannounced += self.script.activities.get(event, ())
        self.committed = max(self.committed, self.script.launches.get(event, -1))
        self.agenda.windows.fix(event, ticks)
        self._follow_the_stages()

    def _follow_the_stages(self) -> None:
        """Let a policy that watches the clock read it, wherever a stage has begun."""
        stages, history = self.script.timing.stages, self.history
        for entry, _, _ in stages[len(history.entered) :]:
            if entry not in self.happened and entry != ORIGIN:
                return
            elapsed = self.happened.get(entry, 0) - self.happened.get(stages[0].entry, 0)
            history.enter_stage(Fraction(max(elapsed, 0), self.script.scale))
            if entry in self.script.stages_to_replan:
                self._renew_agenda()

    def replan(self, *, news: bool) -> None:
        """Make a new agenda if this one no longer fits. `news` says that values have become known."""
        if not self.script.is_timed:
            return
        agenda = self.agenda
        surprised = news and not agenda.expects(self.history.known())
        if surprised or (agenda.windows.broken and not agenda.is_reactive):
            self._renew_agenda()
        self._check_timing()

    def _renew_agenda(self) -> None:
        self.agenda = Agenda(self.history, self.happened, max(0, self.now - self.tolerance))

    def _check_timing(self) -> None:
        """Say so when the plan's timing is lost, and fail when no timing is left at all."""
        agenda = self.agenda
        now = self.now - self.tolerance
        running = agenda.running(self.happened)
        overdue = [end for end, latest in running.items() if latest < now]
        for end in overdue:
            self.overran |= not self.script.counts_on_any_length
            self.alert(f"{end} is overdue: its duration has passed the greatest that the plan allows")
        is_late = self.script.counts_on_any_length and any(agenda.windows.latest(end) < now for end in running)
        if not (overdue or is_late or agenda.behind or agenda.windows.broken or agenda.missed_a_window(now)):
            return
        if self.hard_windows().broken:
            self._fail("a temporal constraint can no longer be met")
        elif not self.script.counts_on_any_length:
            self.alert("the timing has left the plan, so the success probability no longer holds")

    def hard_windows(self) -> SimpleWindows:
        """The windows that the constraints which are sure to hold leave from now on."""
        certain = self.script.certain(self.history.known())
        arcs = self.script.hard_arcs(certain)
        events = {event for arc in arcs for event in arc[:2]}
        return SimpleWindows(arcs, events, self.happened, self.now - self.tolerance)

    def weigh_early_news(self) -> None:
        """Reconsider the next decision, once for each state of knowledge."""
        history = self.history
        if not history.early or self.script.clocked:
            return
        knowledge = history.position, len(history.early)
        if knowledge == self._weighed:
            return
        self._weighed = knowledge
        option = best_option(history, partial(self.timing_allows, history, self.happened, self.now))
        if option is None or option == history.choice():
            return
        history.switch(option)
        self._renew_agenda()
        if self.script.course.problem.charges:
            self.alert(f"early news changed {history.state.next}, so the expected cost no longer holds")

    def check_facts(self, facts: Mapping[str, bool]) -> None:
        """A link is broken if its fact is sensed false after its producer, and no other producer is to come."""
        expected = self.history.likeliest_success()
        producers: dict[tuple[str, str | None], list[str | None]] = {}  # of each need that the facts contradict
        for link, guard in self.script.causal_links:
            contradicted = facts.get(link.fact, link.truth) != link.truth
            if contradicted and link.consumer not in self.happened and holds(guard, expected):
                producers.setdefault((link.fact, link.consumer), []).append(link.producer)
        for (fact, consumer), events in producers.items():
            if all(event is None or event in self.happened for event in events):
                sensed = str(facts[fact]).lower()
                self._fail(f"a causal link is broken: {fact} is {sensed} before {consumer or 'the end'}")

    def is_lost(self) -> bool:
        """Whether success is impossible. A policy that is not proven best may succeed where it promises nothing."""
        return self.history.is_hopeless() and (self.script.course.is_proven or self._is_broken())

    def check_prospects(self) -> None:
        """Fail if success has become impossible."""
        if self.is_lost():
            self._fail("success is impossible")
        elif self.history.is_hopeless():
            self.alert("this policy is not proven best, and promises nothing from here")

    def check_risk(self, success: float) -> None:
        """Alert if this probability of success is too little."""
        is_news = not (self.failed or self.overran or self.history.is_hopeless())
        if is_news and not point_of(self.history.state).accepts(success):
            has_a_bound = self.script.course.problem.risk_bound is not None
            self.alert(RISK_LOST if has_a_bound else "no success is proven from here")

    def _is_broken(self) -> bool:
        """Whether what is known already breaks a constraint."""
        problem, known = self.script.course.problem, self.history.known()
        masks = masks_given({name: known[name] for name in known.keys() - self.script.course.veiled}, problem.sizes)
        return any(decide(rule.formula, masks) is False for rule in problem.rules)

    def alert(self, message: str) -> None:
        """Tell the caller in this step, unless it has been said before."""
        self.alerts[message] = None

    def _fail(self, cause: str) -> None:
        self.failed = True
        self.alert(cause)
