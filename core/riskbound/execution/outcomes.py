"""Notices an observed value to which the model gives no chance. It reads the model's rows, and needs no inference."""

from collections.abc import Mapping

from riskbound.execution.history import History
from riskbound.logic.truth import Masks, decide
from riskbound.model.language.domains import Value
from riskbound.problem.problem import Slot


class OutcomeCheck:
    """Keeps each value that some row rules out, until it is known whether that row applies."""

    def __init__(self, history: History) -> None:
        self._history = history
        self._doubted: dict[str, int] = {}

    def impossible(self, observed: Mapping[str, Value | None]) -> list[str]:
        """In words, the values of this step or an earlier one that are now known to have had probability 0."""
        script, course = self._history.script, self._history.course
        for name, value in observed.items():
            slot = script.slots[name]
            if slot.kind == "chance" and value is not None:
                index = course.domains[name].index_of_word(name, value)
                if not all(row[index] for _, row in slot.rows):
                    self._doubted[name] = index
        if not self._doubted:
            return []
        masks = self._history.masks()
        found = []
        for name, index in list(self._doubted.items()):
            if _is_ruled_out(script.slots[name], index, masks):
                found.append(f"{name} is {course.domains[name].values[index]}")
            elif any(masks[parent].bit_count() > 1 for parent in script.parents[name] - course.veiled):
                continue
            del self._doubted[name]
        return found


def _is_ruled_out(slot: Slot, index: int, masks: Masks) -> bool:
    """Whether the variable is surely active, and every row that may apply gives the value no chance."""
    if not decide(slot.active, masks):
        return False
    for guard, row in slot.rows:
        applies = decide(guard, masks)
        if applies is not False and row[index]:
            return False
        if applies:
            break
    return True
