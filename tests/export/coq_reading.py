"""Read the statement of a Coq file into SymPy, by Coq's grammar and without the exporter's help."""

import re
from dataclasses import dataclass, field

import sympy as sp

TOKEN = re.compile(r"[A-Za-z][\w']*|\d+|/\\|->|=>|:=|<>|<=|\S")
LEVELS = {"+": 50, "-": 50, "*": 40, "/": 40}
RELATIONS = ("=", "<>", "<", "<=")
BUILT_IN = {"PI": sp.pi, "ln": sp.log, "Rpower": sp.Pow, "sqrt": sp.sqrt} | {
    name: getattr(sp, name)
    for name in ("exp", "sin", "cos", "tan", "sinh", "cosh", "tanh", "atan", "erf")
}


@dataclass
class Clause:
    hypotheses: list  # each is a sign, and then its sides
    smooth: list = field(default_factory=list)
    conclusions: list = field(default_factory=list)


@dataclass
class Part:
    formulas: dict = field(default_factory=dict)
    clauses: list = field(default_factory=list)


class Statement:
    """`probe(name)` gives the formula that stands for an unknown function in the clauses."""

    def __init__(self, text, variables, parameters, probe):
        code = re.sub(r"(?s)\(\*.*?\*\)", "", text[: text.index("(* ==== End")])
        self.variables, self.probe, self.scope = variables, probe, dict(BUILT_IN)
        pattern = r"Definition (\S+) \((\S+) :[^)]*\) \(([^:]*) : R\) :=\s+"
        pattern += r"Derive \(fun (\S+) => \2 \3\) \4\."
        for operator, _, point, x in re.findall(pattern, code):
            self.scope[operator] = self.derivative(variables[point.split().index(x)])
        self.tokens = TOKEN.findall(code.partition("_statement : Prop :=")[2])[::-1]
        if self.takes("forall"):
            self.scope |= dict(zip(self.binders(","), parameters, strict=True))
        while self.takes("let"):
            (name,) = self.binders(":=")
            self.scope[name] = self.expression()
            self.expect("in")
        self.hypotheses = self.implications()
        self.parts = self.conjunction(self.part)
        self.expect(".")

    def takes(self, token):
        return self.tokens[-1] == token and bool(self.tokens.pop())

    def expect(self, *tokens):
        assert [self.tokens.pop() for _ in tokens] == list(tokens)

    def binders(self, end):
        words = list(iter(self.tokens.pop, end))
        return [word for word in words if word not in "(:R)"]

    def conjunction(self, read):
        found = [read()]
        while self.takes("/\\"):
            found.append(read())
        return found

    def implications(self):
        """The relations that an arrow follows, outside all brackets."""
        found = []
        while True:
            depth = 0
            for token in reversed(self.tokens):
                depth += (token == "(") - (token == ")")
                if depth < 0 or (depth == 0 and token in ("->", "/\\", ".")):
                    break
            if token != "->":
                return found
            found.append(self.relation())
            self.expect("->")

    def function(self, formula):
        return lambda *point: formula.subs(dict(zip(self.variables, point)), simultaneous=True)

    def derivative(self, x):
        def operator(f, *point):
            slope = self.function(sp.diff(f(*self.variables), x))
            return slope(*point) if point else slope

        return operator

    def body(self, names):
        outer = dict(self.scope)
        self.scope |= dict(zip(names, self.variables, strict=True))
        formula, self.scope = self.expression(), outer
        return formula

    def part(self):
        self.expect("(")
        part = Part()
        while self.takes("let"):
            name, *point = self.binders(":=")
            part.formulas[name] = self.body(point)
            self.expect("in")
        self.scope |= {name: self.function(self.probe(name)) for name in part.formulas}
        if part.formulas:
            part.clauses = self.conjunction(self.clause)
        else:
            part.clauses = [Clause([], [], self.conjunction(self.relation))]
        self.expect(")")
        return part

    def clause(self):
        self.expect("(")
        if self.takes("forall"):
            self.scope |= dict(zip(self.binders(","), self.variables, strict=True))
        clause = Clause(self.implications())

        def conclusion():
            if self.takes("smooth"):
                clause.smooth.append(self.tokens.pop())
                assert [self.atom() for _ in self.variables] == list(self.variables)
            else:
                clause.conclusions.append(self.relation())

        self.conjunction(conclusion)
        self.expect(")")
        return clause

    def relation(self):
        sides, signs = [self.expression()], set()
        while self.tokens[-1] in RELATIONS:
            signs.add(self.tokens.pop())
            sides.append(self.expression())
        (sign,) = signs
        return (sign, *sides)

    def expression(self, highest=50):
        value = -self.expression(35) if self.takes("-") else self.application()
        while LEVELS.get(self.tokens[-1], 99) <= highest:
            sign = self.tokens.pop()
            b = self.expression(LEVELS[sign] - 1)
            value = (
                value + b
                if sign == "+"
                else value - b
                if sign == "-"
                else value * b ** (1 if sign == "*" else -1)
            )
        return value

    def application(self):
        head, arguments = self.atom(), []
        while re.match(r"[\w(]", self.tokens[-1]) and self.tokens[-1] != "in":
            arguments.append(self.atom())
        value = head(*arguments) if arguments else head
        return value ** int(self.tokens.pop()) if self.takes("^") else value

    def atom(self):
        token = self.tokens.pop()
        if token != "(":
            return sp.Integer(token) if token.isdigit() else self.scope[token]
        is_function = self.takes("fun")
        value = self.function(self.body(self.binders("=>"))) if is_function else self.expression()
        self.expect(")")
        return value
