"""A policy's rules, as text, CSV or JSON."""

from collections.abc import Sequence
from typing import Any

from riskbound.analysis.rules.terms import Condition, Ruling
from riskbound.answers.policy.policy import Policy
from riskbound.answers.result import plain
from riskbound.model.model import Model
from riskbound.views.advice import first_rulings
from riskbound.views.rule_text import conditions_text, rule_lines

_STEPS_FOR_ALL = 6_000_000


class Rulebook:
    """A policy as rules that a person can read. `Policy.rules` makes one, and `str()` gives its text.

    For each decision, the first rule whose conditions hold applies. The rules are exact for the histories that
    following them leads to. After any other, ask the policy.
    """

    def __init__(self, model: Model, found: Sequence[Ruling], complete: bool) -> None:
        self._model = model
        self._rulings = found
        self._complete = complete

    @property
    def complete(self) -> bool:
        """False if the later decisions depend on too much to be listed. The rules that it has are still exact."""
        return self._complete

    def to_dict(self) -> dict[str, Any]:
        """Give the rules as data, as `riskbound rules --json` does.

        Returns:
            `rules`, `memories` and `complete`. A rule has a `decision`, the `value` to choose, and under `when` a
                condition for each variable that it reads: a list of values, or a `min` or `max` or both. `memories`
                names the notes that the rules set for later rules to read.
        """
        rules = []
        for decision, values, own, _ in self._rulings:
            for conditions, choice in own:
                when = {condition.name: _entry(condition) for condition in conditions}
                rules.append({"decision": decision, "when": when, "value": values[choice]})
        memories = [ruling.decision for ruling in self._rulings if ruling.is_memory]
        return {"rules": plain(rules), "memories": memories, "complete": self._complete}

    def to_csv(self) -> str:
        """Return CSV text with a row for each rule, in the columns `decision`, `when` (in words) and `value`."""
        from riskbound.views.spreadsheet import csv_text

        rows: list[Sequence[Any]] = [("decision", "when", "value")]
        for decision, values, own, _ in self._rulings:
            rows += [(decision, conditions_text(conditions), values[choice]) for conditions, choice in own]
        return csv_text(rows)

    def __str__(self) -> str:
        lines = rule_lines(self._model, self._rulings)
        if not self._complete:
            lines.append("The rules for the remaining decisions are too many to list.")
        return "\n".join(lines) or "No decision matters."

    def __repr__(self) -> str:
        return f"<Rulebook of {sum(len(ruling.rules) for ruling in self._rulings)} rules>"


def _entry(condition: Condition) -> Any:
    """As a domain is written: a list of values, or a range."""
    bounds = {"min": condition.low, "max": condition.high}
    return condition.values or {key: bound for key, bound in bounds.items() if bound is not None}


def rulebook(policy: Policy) -> Rulebook:
    """All the rules that can be listed."""
    return Rulebook(policy.model, *first_rulings(policy, _STEPS_FOR_ALL))
