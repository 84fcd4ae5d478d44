"""Model formulas in R's notation. They are parsed here, and never evaluated as code."""

from __future__ import annotations

import re
from dataclasses import dataclass
from itertools import combinations
from typing import Literal, NamedTuple, TypeAlias

from fishstock.errors import InputError, unknown

Form: TypeAlias = Literal["auto", "factor", "linear", "log", "sqrt", "power", "poly", "ns"]
_FUNCTIONS: dict[str, Form] = {
    "factor": "factor",
    "as.factor": "factor",
    "C": "factor",
    "as.numeric": "linear",
    "log": "log",
    "sqrt": "sqrt",
    "I": "power",
    "poly": "poly",
    "ns": "ns",
}
_TOKEN = re.compile(r"`[^`]+`|[\w.]+|\S")
_OFFSET = re.compile(r"\+?\s*\boffset\s*\(\s*log\s*\(([^()]*)\)\s*\)")
_MOST_TERMS = 200
_DEEPEST = 20


@dataclass(frozen=True)
class Variable:
    """A column and how it enters the model. ``"auto"`` leaves that to the column's type."""

    column: str
    form: Form = "auto"
    order: int = 1

    def __str__(self) -> str:
        return {
            "log": f"log({self.column})",
            "sqrt": f"sqrt({self.column})",
            "power": f"I({self.column}^{self.order})",
            "poly": f"poly({self.column}, {self.order})",
            "ns": f"ns({self.column}, {self.order})",
        }.get(self.form, self.column)


Term: TypeAlias = tuple[Variable, ...]


class Formula(NamedTuple):
    """``response`` is the text before the tilde, and ``offset`` the columns of an offset."""

    response: str
    terms: list[Term]
    offset: list[str]


def term_name(term: Term) -> str:
    return ":".join(map(str, term))


def margins(term: Term) -> list[Term]:
    """The lower-order terms that an interaction is built on."""
    return [part for size in range(1, len(term)) for part in combinations(term, size)]


def has_term(terms: list[Term] | tuple[Term, ...], term: Term) -> bool:
    return any(set(term) == set(other) for other in terms)


def distinct(terms: list[Term]) -> list[Term]:
    """Each term once, with main effects before interactions."""
    first: dict[frozenset[Variable], Term] = {}
    for term in terms:
        first.setdefault(frozenset(term), tuple(dict.fromkeys(term)))
    if len(first) > _MOST_TERMS:
        raise InputError(f"has more than {_MOST_TERMS} terms")
    return sorted(first.values(), key=len)


def parse(text: str) -> Formula:
    """Read ``response ~ terms``, or the terms alone."""
    response, _, right = text.rpartition("~")
    offset = [name.strip(" `") for found in _OFFSET.findall(right) for name in found.split("*")]
    parser = _Parser(_OFFSET.sub("", right).strip().removeprefix("+"))
    terms = parser.sum(0)
    if parser.tokens:
        raise parser.unexpected()
    return Formula(response.strip(), terms, offset)


class _Parser:
    """Recursive descent, with R's precedence: ``^``, then ``:``, then ``*``, then ``+ -``."""

    def __init__(self, text: str) -> None:
        self.tokens: list[str] = _TOKEN.findall(text)

    def sum(self, depth: int) -> list[Term]:
        if depth > _DEEPEST:
            raise InputError("has too many nested brackets")
        terms = self._product(depth)
        while sign := self._take("+", "-"):
            other = self._product(depth)
            if sign == "-" and not other:
                raise InputError("must keep its intercept; the index is the same without '- 1'")
            kept = [term for term in terms if not has_term(other, term)]
            terms = distinct(terms + other) if sign == "+" else kept
        return terms

    def unexpected(self) -> InputError:
        found = f"has an unexpected '{self.tokens[0]}'" if self.tokens else "ends too soon"
        return InputError(
            f"{found}; a formula joins column names with + - * : ^ and brackets. Put a name that "
            "holds spaces or signs in `backticks`"
        )

    def _product(self, depth: int) -> list[Term]:
        terms = self._interaction(depth)
        while self._take("*"):
            other = self._interaction(depth)
            terms = distinct(terms + other + _crossed(terms, other))
        return terms

    def _interaction(self, depth: int) -> list[Term]:
        terms = self._power(depth)
        while self._take(":"):
            terms = _crossed(terms, self._power(depth))
        return terms

    def _power(self, depth: int) -> list[Term]:
        terms = base = self._atom(depth)
        if self._take("^"):
            if len(base) == 1:
                name = term_name(base[0])
                raise InputError(f"^ crosses terms; for a power write I({name}^2)")
            for _ in range(self._order() - 1):
                terms = distinct(terms + _crossed(terms, base))
        return terms

    def _atom(self, depth: int) -> list[Term]:
        if self._take("("):
            terms = self.sum(depth + 1)
            self._expect(")")
            return terms
        if self._take("1"):
            return []
        if self._take("0"):
            raise InputError("must keep its intercept; the index is the same without '0 +'")
        name = self._name()
        return [(self._call(name) if self._take("(") else Variable(name),)]

    def _call(self, function: str) -> Variable:
        if function == "offset":
            raise InputError("the only offset is offset(log(EFFORT)), and it may be left out")
        if function not in _FUNCTIONS:
            raise InputError(unknown("function", function, _FUNCTIONS))
        form, column, order = _FUNCTIONS[function], self._name(), 1
        if form in ("power", "poly", "ns"):
            self._expect("^" if form == "power" else ",")
            if self._take("df", "degree"):
                self._expect("=")
            order = self._order()
        self._expect(")")
        return Variable(column, form, order)

    def _name(self) -> str:
        if not self.tokens or not re.fullmatch(r"`.+`|[^\W\d][\w.]*", self.tokens[0]):
            raise self.unexpected()
        return self.tokens.pop(0).strip("`")

    def _order(self) -> int:
        if not self.tokens or not re.fullmatch(r"[1-9]|1[0-2]", self.tokens[0]):
            raise InputError("a power, degree or df must be a whole number from 1 to 12")
        return int(self.tokens.pop(0))

    def _take(self, *wanted: str) -> str | None:
        return self.tokens.pop(0) if self.tokens and self.tokens[0] in wanted else None

    def _expect(self, wanted: str) -> None:
        if not self._take(wanted):
            raise self.unexpected()


def _crossed(left: list[Term], right: list[Term]) -> list[Term]:
    return distinct([a + b for a in left for b in right])
