"""Formula text to a syntax tree. Chains of one operator stay flat, so long formulas are shallow.

It parses by precedence climbing: after an operand it takes every operator that binds more tightly than the one that
called for the operand, and leaves the others to that caller.
"""

import itertools
import re
from fractions import Fraction
from typing import Any, NamedTuple

from riskbound.base.errors import InputError, brief, suggestion
from riskbound.base.limits import Limits
from riskbound.base.tolerance import simplest
from riskbound.model.language import spelling
from riskbound.model.language.expressions import WrittenOut
from riskbound.model.language.spelling import AND, COMPARE, IFF, IMPLIES, KEYWORDS, NAME, NOT, OR, PRODUCT, SUM

_OPERATOR = r"<->|->|[<>=!]=|//"
_INDEX = r"\[-?[0-9]+(?:,-?[0-9]+)*\]"  # any other index has been worked out before the text gets here
_TOKEN = re.compile(rf"{_OPERATOR}|{spelling.NUMBER}|in(?=\[)|{NAME}(?:{_INDEX})*|{spelling.QUOTED}|\S")
_STARTS_NAME = re.compile(NAME).match
COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
_BINDING = {"<->": IFF, "->": IMPLIES, "or": OR, "and": AND, "+": SUM, "-": SUM, "in": COMPARE}
_BINDING |= dict.fromkeys(("*", "//", "%"), PRODUCT)
_BINDING |= dict.fromkeys(COMPARISONS, COMPARE)
_FUNCTIONS = ("abs", "active", "alldifferent", "if", "max", "min", "sum")
_HINTS = {"=": "write == to compare", "&": "write 'and'", "|": "write 'or'", "!": "write 'not'"}
_HINTS |= {"/": "no division but //, which rounds down; for a half write 0.5 * x", "if": "write if(formula, a, b)"}


class Syntax(NamedTuple):
    """A leaf (`name`, `variable`, `value`, `truth`) with its content, or an operator with a list of operands."""

    operator: str
    content: Any


def parse(text: str) -> Syntax:
    """The tree of one whole formula, or an InputError that names the column at fault."""
    return _Parser(text).whole()


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = [*_TOKEN.findall(text), ""]  # the empty token is the end
        self.position = 0
        self.depth = 0

    def whole(self) -> Syntax:
        tree = self.expression(0)
        if self.tokens[self.position]:
            raise self.unexpected("an operator")
        return tree

    def error(self, cause: str) -> InputError:
        starts = [match.start() for match in _TOKEN.finditer(self.text)] + [len(self.text)]
        cause += _then_hint(self.tokens)
        return InputError(f"{cause} (column {starts[self.position] + 1} of {brief(self.text)})")

    def unexpected(self, wanted: str) -> InputError:
        token = self.tokens[self.position]
        hint = f"; {_HINTS[token]}" if token in _HINTS else ""
        found = brief(token) if token else "the end"
        return self.error(f"expected {wanted} but found {found}{hint}")

    def expect(self, token: str) -> None:
        if self.tokens[self.position] != token:
            raise self.unexpected(repr(token))
        self.position += 1

    def descend(self) -> None:
        self.depth += 1
        if self.depth > Limits.NESTING:
            raise self.error(f"the formula nests deeper than {Limits.NESTING} levels")

    def expression(self, floor: int) -> Syntax:
        """An operand, with all that follows it by operators that bind more tightly than `floor`."""
        self.descend()
        tree = self.operand()
        while (binding := _BINDING.get(self.tokens[self.position], 0)) > floor:
            if binding == COMPARE:
                tree = self.comparison(tree)
            else:
                tree = self.product(tree) if binding == PRODUCT else self.chain(tree, binding)
        self.depth -= 1
        return tree

    def chain(self, first: Syntax, binding: int) -> Syntax:
        """The operands that operators of one binding join. A difference is a sum with a negated operand."""
        operands = [first]
        symbol = ""
        while _BINDING.get(self.tokens[self.position]) == binding:
            symbol = self.tokens[self.position]
            self.position += 1
            operand = self.expression(binding)
            operands.append(Syntax("-", [operand]) if symbol == "-" else operand)
        return Syntax("+" if binding == SUM else symbol, operands)

    def product(self, first: Syntax) -> Syntax:
        """Factors stay flat, and a division takes all that is to its left."""
        factors = [first]
        depth = self.depth
        while _BINDING.get(symbol := self.tokens[self.position]) == PRODUCT:
            self.position += 1
            if symbol == "*":
                factors.append(self.expression(PRODUCT))
                continue
            if re.fullmatch(r"[0-9].*/.*", self.tokens[self.position]):
                raise self.error(f"a ratio after {symbol} needs parentheses")
            self.descend()
            factors = [Syntax(symbol, [_multiplied(factors), self.expression(PRODUCT)])]
        self.depth = depth
        return _multiplied(factors)

    def comparison(self, left: Syntax) -> Syntax:
        symbol = self.tokens[self.position]
        self.position += 1
        operands = self.items("[", "]") if symbol == "in" else [self.expression(COMPARE)]
        if _BINDING.get(self.tokens[self.position]) == COMPARE:
            raise self.error("comparisons do not chain; join them with 'and'")
        return Syntax(symbol, [left, *operands])

    def items(self, opening: str, closing: str) -> list[Syntax]:
        self.expect(opening)
        items = []
        while self.tokens[self.position] != closing:
            items.append(self.expression(0))
            if self.tokens[self.position] != ",":
                break
            self.position += 1
        self.expect(closing)
        return items

    def operand(self) -> Syntax:
        token = self.tokens[self.position]
        if token not in KEYWORDS and _STARTS_NAME(token):
            return self.name_or_call(token)
        if token in ("not", "-", "("):
            return self.prefixed(token)
        if token in ("true", "false"):
            leaf = Syntax("truth", token == "true")
        elif token[:1].isascii() and token[:1].isdigit():
            leaf = Syntax("value", self.number(token))
        elif len(token) > 1 and token[0] in "'\"`":
            quote = token[0]
            unquoted = token[1:-1].replace(quote + quote, quote)
            leaf = Syntax("variable" if quote == "`" else "value", unquoted)
        else:
            raise self.unexpected("a variable, a value or '('")
        self.position += 1
        return leaf

    def number(self, token: str) -> int | Fraction:
        if len(token) <= Limits.NUMBER_DIGITS and token.isdigit():
            return int(token)
        decimal, _, divisor = token.partition("/")
        _, _, exponent = decimal.lower().partition("e")
        if len(token) > Limits.NUMBER_DIGITS or abs(int(exponent or 0)) > Limits.NUMBER_DIGITS:
            raise self.error(f"the number {brief(token)} has too many digits")
        if not int(divisor or 1):
            raise self.error("division by zero")
        return simplest(Fraction(decimal) / int(divisor or 1))

    def prefixed(self, token: str) -> Syntax:
        self.position += 1
        if token != "(":
            floor = NOT if token == "not" else PRODUCT
            return Syntax(token, [self.expression(floor)])
        inner = self.expression(0)
        self.expect(")")
        return inner

    def name_or_call(self, name: str) -> Syntax:
        called = self.tokens[self.position + 1] == "("
        if called and name not in _FUNCTIONS:
            raise self.error(f"unknown function {name!r}{suggestion(name, _FUNCTIONS).rstrip('?')}")
        self.position += 1
        if not called:
            is_variable = isinstance(self.text, WrittenOut) or name[-1] == "]"
            return Syntax("variable" if is_variable else "name", name)
        arguments = self.items("(", ")")
        if name in ("abs", "active") and len(arguments) != 1:
            raise self.error(f"{name} takes one argument")
        if name in ("min", "max") and len(arguments) < 2:
            raise self.error(f"{name} takes two arguments or more")
        if name == "if" and len(arguments) != 3:
            raise self.error("if takes a formula and two values, as in if(x > 0, a, b)")
        return Syntax(name, arguments)


def _then_hint(tokens: list[str]) -> str:
    """For `if a then b`. Where an operand is due, `then` is only a name."""
    before_operands = {*_BINDING, "not", "(", "[", ","}
    is_keyword = any(token == "then" and before not in before_operands for before, token in itertools.pairwise(tokens))
    if not is_keyword or "if" not in tokens:
        return ""
    if "else" in tokens:
        return "; for 'if a then b else c', write if(a, b, c)"
    return "; for 'if a then b', write a -> b"


def _multiplied(factors: list[Syntax]) -> Syntax:
    return factors[0] if len(factors) == 1 else Syntax("*", factors)


def names_in(tree: Syntax) -> list[str]:
    """The words of a tree that may be variables, each once, from left to right."""
    names: dict[str, None] = {}
    pending = [tree]
    while pending:
        operator, content = pending.pop()
        if operator in ("name", "variable"):
            names[content] = None
        elif isinstance(content, list):
            pending += reversed(content)
    return list(names)
