"""Certificates of version 2, written by hand from formulas, with none of the product's help.

A case in formulas/*.toml is a table under its title. Its file sets its verdict.

    says            part of the reason for refusing it, or of the statement that is proved
    equations       "left = right", with diff(u, x, y), at(u, x, 0), integral(u, x, 0, 1),
                    piecewise(x < 0, a, b) and root("the box", the coefficients from degree 0)
    u, v            the values of the unknowns
    variables       one letter each; "x" unless given. `symbols` are given likewise
    intervals       {name: [low, high]}
    domain, polygon what is positive, and the corners
    assume          "kind formula"
    point, forms    the witness; each name is at 1/2 unless `point` says otherwise
    conditions      tables of holds, on, within, far, and the witness: variable, roots, factor,
                    point
    interfaces      tables of on, and the witness: variable, roots, factor
    set             {path: value}, applied last; the path is keys and indices joined by /
"""

import ast
import tomllib
from pathlib import Path

FOLDER = Path(__file__).parent / "formulas"
UNKNOWNS = ("u", "v")


class Nodes:
    def __init__(self, unknowns=UNKNOWNS):
        self.unknowns, self.numbers, self.pending = unknowns, {}, []

    def __call__(self, text):
        return self.read(ast.parse(text.strip().replace("^", "**"), mode="eval").body)

    def add(self, *node):
        if node not in self.numbers:
            self.numbers[node] = len(self.numbers)
            self.pending.append([list(part) if type(part) is tuple else part for part in node])
        return self.numbers[node]

    def take(self):
        found, self.pending = self.pending, []
        return found

    def read(self, tree):
        add, read = self.add, self.read
        match tree:
            case ast.Constant(value):
                return add("number", str(value))
            case ast.Name(name):
                return add("unknown" if name in self.unknowns else "name", name)
            case ast.UnaryOp(_, operand):
                return add("product", add("number", "-1"), read(operand))
            case ast.BinOp(left, ast.Sub(), right):
                return add("sum", read(left), read(ast.UnaryOp(ast.USub(), right)))
            case ast.BinOp(left, ast.Div(), right):
                return add("product", read(left), add("power", read(right), add("number", "-1")))
            case ast.BinOp(left, operator, right):
                kind = {ast.Add: "sum", ast.Mult: "product", ast.Pow: "power"}[type(operator)]
                return add(kind, read(left), read(right))
            case ast.Call(ast.Name("sqrt"), [operand]):
                return add("power", read(operand), add("number", "1/2"))
            case ast.Call(ast.Name("diff"), [operand, *variables]):
                found = read(operand)
                for variable in variables:
                    found = add("diff", variable.id, found)
                return found
            case ast.Call(ast.Name("at" | "integral" as kind), [operand, variable, *points]):
                return add(kind, variable.id, read(operand), *map(read, points))
            case ast.Call(ast.Name("piecewise"), [ast.Compare(left, _, [right]), *branches]):
                return add("piecewise", *map(read, (left, right, *branches)))
            case ast.Call(ast.Name("root"), [box, *coefficients]):
                return add("root", tuple(box.value.split()), *map(read, coefficients))
        return add("call", tree.func.id, *map(read, tree.args))


def listed(value):
    return [value] if isinstance(value, str | dict) else list(value)


def _statement(case, node):
    def sides(text):
        return dict(zip(("left", "right"), map(node, text.split("="))))

    def condition(given):
        on = {"on": list(map(node, given["on"].split("=")))} if "on" in given else {}
        on |= {"far": list(given["far"])} if "far" in given else {}
        return sides(given["holds"]) | on | {"within": list(map(node, given.get("within", [])))}

    assumed = (text.split(" ", 1) for text in listed(case.get("assume", [])))
    found = {
        "variables": list(case.get("variables", "x")),
        "unknowns": [name for name in UNKNOWNS if name in case],
        "symbols": list(case.get("symbols", "")),
        "intervals": case.get("intervals", {}),
        "equations": list(map(sides, listed(case["equations"]))),
        "conditions": list(map(condition, listed(case.get("conditions", [])))),
        "assumptions": [[kind, node(text)] for kind, text in assumed],
    }
    if "domain" in case or "polygon" in case:
        found["domain"] = {"positive": list(map(node, listed(case.get("domain", []))))}
    if "polygon" in case:
        found["domain"]["polygon"] = [corner.split(",") for corner in case["polygon"].split()]
    return found | {"nodes": node.take()}


def _face(given, variables, node):
    solved = {}
    if "on" in given:
        variable, root = (side.strip() for side in given["on"].split("="))
        solved = {
            "variable": given.get("variable", variable),
            "roots": list(map(node, given.get("roots", [root]))),
            "factor": node(given.get("factor", "1")),
        }
    free = [name for name in variables if name != solved.get("variable")]
    return solved | {"point": dict.fromkeys(free, "1/2") | given.get("point", {})}


def _interface(given, node):
    solved = {key: value for key, value in _face(given, [], node).items() if key != "point"}
    return solved | {"on": list(map(node, given["on"].split("=")))}


def certificate(case):
    statement = _statement(case, node := Nodes())
    variables, conditions = statement["variables"], listed(case.get("conditions", []))
    values = {name: node(case[name]) for name in statement["unknowns"]}
    solution = {"values": values, "nodes": node.take()}
    witness = {
        "point": dict.fromkeys(variables + statement["symbols"], "1/2") | case.get("point", {}),
        "conditions": [_face(given, variables, node) for given in conditions],
        "forms": [list(map(node, pair)) for pair in case.get("forms", [])],
    }
    if "interfaces" in case:
        witness["interfaces"] = [_interface(given, node) for given in listed(case["interfaces"])]
    document = {
        "format": "exactpde-certificate",
        "version": 2,
        "claim": "solution",
        "statement": statement,
        "solution": solution,
        "residual": ["0"] * (len(statement["equations"]) + len(conditions)),
        "witness": witness | {"nodes": node.take()},
        "origin": {},
    }
    return edited(document, case)


def edited(document, case):
    for path, value in case.get("set", {}).items():
        *steps, last = (int(step) if step.isdigit() else step for step in path.split("/"))
        parent = document
        for step in steps:
            parent = parent[step]
        parent[last] = value
    return document


def cases(kind):
    return tomllib.loads((FOLDER / f"{kind}.toml").read_text(encoding="utf-8"))
