"""SDIMACS: a CNF under a prefix of decisions (`e`) and chance variables (`r`). Variable 7 is called "7"."""

import re

from riskbound import Clauses, InputError, Model, Variable
from riskbound.errors import brief
from riskbound.files.disk import decode
from riskbound.model import fields
from riskbound.plugin import PluginInfo, ReadRequest, hookimpl

INFO = PluginInfo(summary="stochastic satisfiability problems", extensions=(".sdimacs", ".cnf"))
_GLUED = re.compile(r"(?<=\b0)(?=[era]\s)")
_BOOLEAN = (0, 1)


@hookimpl
def riskbound_recognise(request: ReadRequest) -> bool:
    return re.search(r"^\s*p\s+cnf\s", request.head, re.MULTILINE) is not None


@hookimpl
def riskbound_read(request: ReadRequest) -> Model:
    reader = _Reader()
    for number, line in enumerate(decode(request.data, lenient=True).split("\n"), 1):
        line = line.strip()
        if line.startswith("%"):  # SATLIB's end marker
            break
        try:
            if line and line[0] != "c":
                reader.read(line)
        except InputError as error:
            error.line = number
            raise
    if reader.promised is None:
        raise InputError("the header `p cnf VARIABLES CLAUSES` is missing")
    if reader.pending:
        request.context.warn(f"{request.path}: the last line lacks its closing 0; is the file cut short?")
        reader.take([0])
    elif len(reader.clauses) < reader.promised:
        found = f"{len(reader.clauses)} clauses where its header promises {reader.promised}"
        request.context.warn(f"{request.path}: the file has {found}; is it cut short?")
    return reader.model()


class _Reader:
    def __init__(self) -> None:
        self.promised: int | None = None
        self.prefix: dict[int, tuple[float, float] | None] = {}
        self.clauses: list[list[int]] = []
        self.pending: list[int] = []
        self.declaring = False
        self.row: tuple[float, float] | None = None

    def read(self, line: str) -> None:
        if line[0] == "p":
            header = re.fullmatch(r"p\s+cnf\s+\d+\s+(\d{1,18})", line)
            if header is None or self.promised is not None:
                raise InputError("expected one header `p cnf VARIABLES CLAUSES`")
            self.promised = int(header[1])
            return
        try:
            self.take(list(map(int, line.split())))
        except ValueError:
            for part in _GLUED.split(line):
                self.read_words(part.split())

    def read_words(self, words: list[str]) -> None:
        words.reverse()
        while words:
            word = words.pop()
            if word == "a":
                raise InputError("universal quantifiers (`a`) are not supported")
            if word in ("e", "r"):
                if self.pending or (word == "r" and not words):
                    raise InputError(
                        "the line before lacks its closing 0" if self.pending else "`r` needs a probability"
                    )
                self.declaring, self.row = True, None if word == "e" else _row(words.pop())
            elif re.fullmatch(r"[-+]?[0-9]{1,18}", word):
                self.take([int(word)])
            else:
                raise InputError(f"expected an integer but found {brief(word)}")

    def take(self, numbers: list[int]) -> None:
        for number in numbers:
            if number == 0:
                if not self.declaring:
                    self.clauses.append(self.pending)
                self.pending, self.declaring = [], False
                continue
            if self.declaring:
                if number < 0 or number in self.prefix:
                    raise InputError(f"variable {number} is {'negative' if number < 0 else 'declared twice'}")
                self.prefix[number] = self.row
            self.pending.append(number)

    def model(self) -> Model:
        undeclared = {abs(literal) for clause in self.clauses for literal in clause} - self.prefix.keys()
        rows = dict.fromkeys(sorted(undeclared)) | self.prefix
        variables = [
            Variable(str(number), "decision", _BOOLEAN)
            if row is None
            else Variable(str(number), "chance", _BOOLEAN, ((None, row),))
            for number, row in rows.items()
        ]
        literals = {sign * number: sign * place for place, number in enumerate(rows, 1) for sign in (1, -1)}
        clauses = [[literals[literal] for literal in clause] for clause in self.clauses]
        return Model(variables, [Clauses(variables, clauses)])


def _row(word: str) -> tuple[float, float]:
    true = fields.probability(word)
    return float(1 - fields.exact(word)), true
