"""SDIMACS: a CNF under a prefix of decisions (`e`) and chance variables (`r`). Variable 7 is called "7"."""

import re

from riskbound import Clauses, InputError, Model, Variable
from riskbound.plugin import Fields, PluginInfo, ReadRequest, brief, decode, hookimpl
from riskbound_plugins.formats.sdimacs.counting import Counting, Prefix, Row, row_of

INFO = PluginInfo(summary="stochastic satisfiability problems", extensions=(".sdimacs", ".cnf"))
_HEADER = re.compile(r"p\s+cnf\s+([0-9]{1,18})\s+([0-9]{1,18})")
_GLUED = re.compile(r"(?<=\b0)(?=[era]\s)")
_INTEGER = re.compile(r"[-+]?[0-9]{1,18}")
_BOOLEAN = (0, 1)


@hookimpl
def riskbound_recognise(request: ReadRequest) -> bool:
    """Whether the file has a CNF header."""
    return re.search(r"^\s*p\s+cnf\s", request.head, re.MULTILINE) is not None


@hookimpl
def riskbound_read(request: ReadRequest) -> Model:
    """The clauses, under the file's prefix or under the one that its weights stand for."""
    reader = _Reader()
    for number, line in enumerate(decode(request.data, lenient=True).split("\n"), 1):
        try:
            reader.read(line.strip(), number)
        except InputError as error:
            error.line = number
            raise
    if not reader.has_header:
        raise InputError("the header `p cnf VARIABLES CLAUSES` is missing")
    reader.finish()
    model = _model(reader.whole_prefix(), reader.clauses)
    for doubt in reader.doubts:
        request.context.warn(f"{request.path}: {doubt}")
    return model


class _Reader:
    """Takes the file's lines one by one. `doubts` gathers the warnings."""

    def __init__(self) -> None:
        self.has_header = False
        self.has_ended = False
        self.promised_variables = 0
        self.promised_clauses = 0
        self.prefix: Prefix = {}
        self.counting = Counting()
        self.clauses: list[list[int]] = []
        self.doubts: list[str] = []
        self.pending: list[int] = []  # the numbers since the last 0
        self.is_declaring = False
        self.row: Row | None = None  # that of the variables being declared

    def read(self, line: str, number: int) -> None:
        if not line:
            return
        if line[0] == "c":
            self.counting.read_comment(line[1:].split(), number)
        elif line[0] == "%" or self.has_ended:
            self.read_trailer(line)
        elif line[0] == "p":
            self.read_header(line)
        elif line[0] == "w":
            self.counting.read_weight(line[1:].split(), number)
        elif line[0] == "x":
            raise InputError("XOR clauses (`x`) are not supported")
        else:
            self.read_numbers(line)

    def read_trailer(self, line: str) -> None:
        """SATLIB ends its files with `%` and a 0."""
        is_remark = line[0] == "%" and not all(map(_INTEGER.fullmatch, line[1:].split()))
        if re.search("[1-9]", line) and not is_remark:
            raise InputError(f"{brief(line)} comes after `%`, which ends the formula; comments start with `c`")
        self.has_ended = True

    def read_header(self, line: str) -> None:
        header = _HEADER.fullmatch(line)
        if header is None or self.has_header:
            raise InputError(f"expected one header `p cnf VARIABLES CLAUSES` but found {brief(line)}")
        self.has_header = True
        self.promised_variables = int(header[1])
        self.promised_clauses = int(header[2])

    def read_numbers(self, line: str) -> None:
        if "_" in line:  # int() would read 1_0 as ten
            self.read_words(line.split())
            return
        try:
            self.take(list(map(int, line.split())))
        except ValueError:
            for part in _GLUED.split(line):
                self.read_words(part.split())

    def read_words(self, words: list[str]) -> None:
        remaining = iter(words)
        for word in remaining:
            if word == "a":
                raise InputError("universal quantifiers (`a`) are not supported")
            if word == "e":
                self.start_block(None)
            elif word == "r":
                probability = next(remaining, None)
                if probability is None:
                    raise InputError("`r` needs a probability")
                Fields.probability(probability)  # refuses anything else by name
                self.start_block(row_of(Fields.exact(probability)))
            elif _INTEGER.fullmatch(word):
                self.take([int(word)])
            else:
                raise InputError(f"expected an integer but found {brief(word)}")

    def start_block(self, row: Row | None) -> None:
        if self.pending:
            raise InputError("the line before lacks its closing 0")
        self.is_declaring = True
        self.row = row

    def take(self, numbers: list[int]) -> None:
        for number in numbers:
            if number == 0:
                if not self.is_declaring:
                    self.clauses.append(self.pending)
                self.pending = []
                self.is_declaring = False
                continue
            if self.is_declaring:
                self.declare(number)
            self.pending.append(number)

    def declare(self, number: int) -> None:
        if number < 0:
            raise InputError(f"variable {number} is negative")
        if number in self.prefix:
            raise InputError(f"variable {number} is declared twice")
        self.prefix[number] = self.row

    def finish(self) -> None:
        """Real files miscount in the header, so a count that is off earns at most a warning."""
        found = f"{len(self.clauses)} clauses where its header promises {self.promised_clauses}"
        if self.pending:
            self.doubts.append("the last line lacks its closing 0; is the file cut short?")
            self.take([0])
        elif len(self.clauses) < self.promised_clauses:
            self.doubts.append(f"the file has {found}; is it cut short?")
        elif len(self.clauses) > self.promised_clauses and [] in self.clauses:
            self.doubts.append(f"the file has {found}, and one is empty, so it cannot hold; is a 0 written twice?")

    def whole_prefix(self) -> Prefix:
        """Every variable, outermost first."""
        used = {abs(literal) for clause in self.clauses for literal in clause}
        if self.prefix:
            self.doubts += self.counting.beside_prefix()
        elif self.counting.is_asked:
            return self.counting.prefix(used, self.promised_variables)
        undeclared = sorted(used - self.prefix.keys())
        return dict.fromkeys(undeclared) | self.prefix


def _model(prefix: Prefix, clauses: list[list[int]]) -> Model:
    variables = [_variable(str(number), row) for number, row in prefix.items()]
    # The model numbers variables by their place, not by their name.
    literals = {sign * number: sign * place for place, number in enumerate(prefix, 1) for sign in (1, -1)}
    renumbered = [[literals[literal] for literal in clause] for clause in clauses]
    return Model(variables, [Clauses(variables, renumbered)])


def _variable(name: str, row: Row | None) -> Variable:
    if row is None:
        return Variable(name, "decision", _BOOLEAN)
    return Variable(name, "chance", _BOOLEAN, ((None, row),))
