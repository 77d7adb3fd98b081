"""The weights and projections that model counters put in a CNF, most of them in comments.

A weighted count is a probability exactly when the two weights of each counted variable sum to 1. The counted variables
are then chance variables, and those projected away are decisions made after them. Any other count is refused.
"""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction

from riskbound import InputError
from riskbound.plugin import Fields, brief

Row = tuple[float, float]  # the probabilities of false and of true
Prefix = dict[int, Row | None]  # outermost first; a decision has no row

_LITERAL = re.compile(r"[-+]?[0-9]{1,18}")
_NUMBER = re.compile(r"[-+]?[0-9.][-+0-9.eE/]*")
_TASK = re.compile(r"[pw]{0,2}mc")
_ROUNDING = Fraction(1, 10**6)


def row_of(true: Fraction) -> Row:
    """The row of a variable that is true with this probability."""
    return float(1 - true), float(true)


class Counting:
    """What a file says about counting."""

    def __init__(self) -> None:
        self.weights: dict[int, Fraction] = {}  # by literal
        self.weight_lines: dict[int, int] = {}  # by variable
        self.shown: set[int] | None = None
        self.requests: dict[str, int] = {}  # each other kind of line, and where it first stands

    @property
    def is_asked(self) -> bool:
        """Whether the file asks for a count."""
        return bool(self.weights or self.requests)

    def read_comment(self, words: Sequence[str], line: int) -> None:
        """Take the words after a `c`. An ordinary comment changes nothing."""
        match words:
            case ["p", "weight", *rest]:
                self.read_weight(rest, line)
            case ["p", "show", *rest]:
                self._show(rest, "c p show", line)
            case ["ind", *rest] if _are_numbers(rest):
                self._show(rest, "c ind", line)
            case ["weights", *rest] if _are_numbers(rest):
                for index, word in enumerate(rest):  # those of 1, -1, 2, -2 and so on
                    variable = index // 2 + 1
                    self._weigh(-variable if index % 2 else variable, word, line)
            case ["max", *rest] if _are_numbers(rest):
                self.requests.setdefault("c max", line)
            case ["t", task] if _TASK.fullmatch(task):
                self.requests.setdefault(f"c t {task}", line)

    def read_weight(self, words: Sequence[str], line: int) -> None:
        """Take a literal and its weight, with or without a closing 0."""
        if len(words) < 2 or list(words[2:]) not in ([], ["0"]) or not _LITERAL.fullmatch(words[0]):
            raise InputError(f"expected a literal and its weight but found {brief(' '.join(words))}")
        self._weigh(int(words[0]), words[1], line)

    def _weigh(self, literal: int, word: str, line: int) -> None:
        if literal == 0:
            raise InputError("a weight needs a literal, and 0 is none")
        try:
            Fields.probability(word)
        except InputError:
            cause = f"the weight {brief(word)} of literal {literal} is no probability; only those are supported"
            raise InputError(cause) from None
        weight = Fields.exact(word)
        if self.weights.setdefault(literal, weight) != weight:
            raise InputError(f"literal {literal} has two weights")
        self.weight_lines[abs(literal)] = line

    def _show(self, words: Sequence[str], directive: str, line: int) -> None:
        if not all(re.fullmatch("[0-9]{1,18}", word) for word in words):
            raise InputError(f"`{directive}` takes the numbers of variables")
        self.requests.setdefault(directive, line)
        if self.shown is None:
            self.shown = set()
        self.shown.update(number for number in map(int, words) if number)

    def beside_prefix(self) -> list[str]:
        """The warnings for a file that also has `e` or `r` lines. Converters leave such comments behind."""
        if self.weights:
            line = min(self.weight_lines.values())
            raise InputError("weights are not supported beside `e` and `r` lines; use `r` alone", line=line)
        return [
            f"`{directive}` on line {line} is not applied; the `e` and `r` lines decide"
            for directive, line in self.requests.items()
        ]

    def prefix(self, used: set[int], promised: int) -> Prefix:
        """The prefix whose success probability is the weighted count. `promised` is the header's variable count."""
        if "c max" in self.requests:
            raise InputError("`c max` is not supported; use `e` and `r` lines", line=self.requests["c max"])
        if not self.weights:
            directive, line = next(iter(self.requests.items()))
            cause = f"`{directive}` asks for a model count (or a projection of one), which is not supported"
            raise InputError(
                f"{cause} without weights; give weights, or remove the line to test the clauses", line=line
            )
        prefix: Prefix = {variable: self._row(variable) for variable in sorted(self.weight_lines)}
        if self.shown is None:
            self._require_weights(range(1, promised + 1))
            self._require_weights(sorted(used))
            return prefix
        self._require_weights(sorted(self.shown))
        for variable, line in self.weight_lines.items():
            if variable not in self.shown:
                raise InputError(f"variable {variable} has a weight but is outside the projection", line=line)
        return prefix | dict.fromkeys(sorted(used - self.shown))

    def _require_weights(self, counted: Iterable[int]) -> None:
        for variable in counted:
            if variable not in self.weight_lines:
                cause = f"variable {variable} is counted but has no weight, so the weighted count is no probability"
                raise InputError(cause, line=min(self.weight_lines.values()))

    def _row(self, variable: int) -> Row:
        """A weight that is left out is the complement of the other."""
        true = self.weights.get(variable, 1 - self.weights.get(-variable, Fraction(0)))
        false = self.weights.get(-variable, 1 - true)
        total = true + false
        if abs(total - 1) > _ROUNDING:
            cause = f"the weights of variable {variable} sum to {float(total):.6g}; only probabilities are supported"
            raise InputError(cause, line=self.weight_lines[variable])
        return row_of(true / total)


def _are_numbers(words: Sequence[str]) -> bool:
    return bool(words) and all(map(_NUMBER.fullmatch, words))
