"""Arithmetic in configs, such as `1e-5 * (D/N)^0.25`. It is interpreted, never executed."""

import ast
import math
import operator
from collections.abc import Callable, Mapping
from typing import Any

from pnbench.errors import InputError, unknown

NAMES = ("N", "D", "n", "p", "lambda_max")

_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_FUNCTIONS: dict[str, Callable[[float], float]] = {"sqrt": math.sqrt, "log": math.log}
_LONGEST = 200

Values = Mapping[str, Callable[[], float]]


def check_formula(text: str) -> None:
    _compile(text)


def evaluate(formula: float | str, values: Values) -> float:
    """Return a formula's value. The value of a name is computed only if the formula uses it."""
    if not isinstance(formula, str):
        return formula
    compiled = _compile(formula)
    try:
        result = compiled(values)
    except KeyError as error:
        raise InputError(f"{error.args[0]} is not defined for this problem") from error
    except InputError:
        raise
    except (ArithmeticError, ValueError) as error:
        raise InputError(f"{formula} cannot be computed: {error}") from error
    if not 0 <= result < math.inf:
        raise InputError(f"{formula} is {result:g}, but should be finite and zero or more")
    return result


def _compile(text: str) -> Callable[[Values], float]:
    if len(text) > _LONGEST:
        raise InputError(f"a formula may have at most {_LONGEST} characters")
    try:
        return _translate(ast.parse(text.strip().replace("^", "**"), mode="eval").body)
    except (SyntaxError, OverflowError) as error:
        raise InputError(f"{text!r} is neither a number nor a formula such as 1/N") from error


def _translate(node: Any) -> Callable[[Values], float]:
    match node:
        case ast.Constant(value=int() | float() as number):
            constant = float(number)
            return lambda values: constant
        case ast.Name(id=name):
            if name not in NAMES:
                raise InputError(unknown("name", name, NAMES))
            return lambda values: float(values[name]())
        case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
            function, parts = _OPERATORS[type(op)], [left, right]
        case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
            function, parts = _OPERATORS[type(sign)], [operand]
        case ast.Call(ast.Name(id=called), [argument], []) if called in _FUNCTIONS:
            function, parts = _FUNCTIONS[called], [argument]
        case _:
            raise SyntaxError
    operands = [_translate(part) for part in parts]
    return lambda values: function(*(operand(values) for operand in operands))
