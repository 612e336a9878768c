# SPDX-License-Identifier: GPL-2.0-only
"""Turns a formula over registers into the postfix form that the board module evaluates.

A formula is a Python expression of unsigned integers with + - * // & ^ << >> == and
`A if C else B`. r8(ADDRESS) and r16() read big-endian registers, le16() and le24() the others.
db(TENTHS) is the gain of so many tenths of a decibel, in thousandths.
"""

import ast

OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.FloorDiv: "/", ast.BitAnd: "&",
             ast.BitXor: "^", ast.LShift: "<", ast.RShift: ">", ast.Eq: "="}
# The offsets of a register's bytes, most significant first.
READS = {"r8": (0,), "r16": (0, 1), "le16": (1, 0), "le24": (2, 1, 0)}


def postfix(text, **names):
    return ",".join(map(str, _steps(ast.parse(str(text), mode="eval").body, names)))


def _steps(node, names):
    match node:
        case ast.Constant(value):
            return [value]
        case ast.Name(name):
            return [names[name]]
        case ast.BinOp(left, op, right) | ast.Compare(left, [op], [right]):
            return [*_steps(left, names), *_steps(right, names), OPERATORS[type(op)]]
        case ast.IfExp(test, then, otherwise):
            false = [*_steps(test, names), 0, "="]
            return [*false, 0, "=", *_steps(then, names), "*",
                    *false, *_steps(otherwise, names), "*", "+"]
        case ast.Call(ast.Name("db"), [tenths]):
            return [*_steps(tenths, names), "d"]
        case ast.Call(ast.Name(name), [ast.Constant(address)]):
            first, *rest = READS[name]
            steps = [address + first, "@"]
            for offset in rest:
                steps += [8, "<", address + offset, "@", "+"]
            return steps
    raise ValueError(f"not allowed in a formula: {ast.unparse(node)}")
