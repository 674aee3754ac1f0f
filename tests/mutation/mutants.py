"""Every small wrong edit of a source file."""

import ast
import copy
from typing import NamedTuple

_PAIRS = [
    (ast.Add, ast.Sub),
    (ast.Mult, ast.Div),
    (ast.BitAnd, ast.BitOr),
    (ast.And, ast.Or),
    (ast.Lt, ast.LtE),
    (ast.Gt, ast.GtE),
    (ast.Eq, ast.NotEq),
    (ast.Is, ast.IsNot),
    (ast.In, ast.NotIn),
    ("min", "max"),
    ("minimum", "maximum"),
    ("any", "all"),
    ("floor", "ceil"),
    ("lower", "upper"),
    ("least", "most"),
]
_OPPOSITE = {one: other for pair in _PAIRS for one, other in (pair, pair[::-1])}
_NO_LOGIC = "annotation", "returns", "decorator_list"


class Mutant(NamedTuple):
    line: int
    change: str
    source: str


def mutants(source, leave=()):
    """Each source that differs in one operator, number, name or statement, outside the functions named in `leave`."""
    tree = ast.parse(source)
    if unknown := set(leave) - {node.name for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)}:
        raise LookupError(f"no function is called {', '.join(sorted(unknown))}")
    for node, replace in list(_places(tree, leave, inside=False)):
        for edited in _edits(node):
            replace(edited)
            yield Mutant(node.lineno, f"{_words(node)}  ->  {_words(edited)}", ast.unparse(tree))
            replace(node)


def _words(node):
    return ast.unparse(node).partition("\n")[0]


def _places(parent, leave, inside):
    """Each node within a function, with a way to put another in its place."""
    for field, value in ast.iter_fields(parent):
        holder, keys = (value, range(len(value))) if isinstance(value, list) else (vars(parent), [field])
        for key in keys if field not in _NO_LOGIC else ():
            node, function = holder[key], isinstance(holder[key], ast.FunctionDef)
            if not isinstance(node, ast.AST) or (function and node.name in leave):
                continue
            if inside:
                yield node, lambda new, holder=holder, key=key: holder.__setitem__(key, new)
            yield from _places(node, leave, inside or function)


def _edits(node):
    match node:
        case ast.BinOp(op=op) | ast.BoolOp(op=op) | ast.AugAssign(op=op) if type(op) in _OPPOSITE:
            yield _with(node, op=_OPPOSITE[type(op)]())
        case ast.Compare(ops=ops):
            for place, op in enumerate(ops):
                yield _with(node, ops=[*ops[:place], _OPPOSITE[type(op)](), *ops[place + 1 :]])
        case ast.UnaryOp(operand=operand):
            yield operand
        case ast.Constant(value=bool(value)):
            yield ast.Constant(not value)
        case ast.Constant(value=int(value) | float(value)):
            yield ast.Constant(value + 1)
        case ast.Call(func=ast.Name(id="min" | "max" | "any" | "all" as name)):
            yield _with(node, func=ast.Name(_OPPOSITE[name]))
        case ast.Attribute(attr=name) if name in _OPPOSITE:
            yield _with(node, attr=_OPPOSITE[name])
        case ast.Expr(value=ast.Call() | ast.Yield() | ast.YieldFrom()) | ast.Assign(targets=[ast.Subscript()]):
            yield ast.Pass()
        case ast.Raise():
            yield ast.Pass()


def _with(node, **fields):
    edited = copy.copy(node)
    vars(edited).update(fields)
    return edited
