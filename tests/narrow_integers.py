"""Imitates numpy 1.x on Windows, whose default integer has 32 bits, inside QuakeLine's modules.

Each call and operator in their source is wrapped as it is compiled. A 64-bit result is narrowed
where Windows would have made it from defaults alone: no operand had 64 bits, and none was asked for.
"""

import ast
import operator
from importlib.machinery import SourceFileLoader

import numpy as np

# Others, such as searchsorted or nonzero, return pointer-sized integers on every platform.
FOLLOW_THE_DEFAULT = {
    *("array", "asarray", "arange", "full", "zeros", "ones", "empty", "fromiter", "indices"),
    *("astype", "sum", "cumsum", "prod", "cumprod", "where", "select", "choose", "append"),
    *("tile", "repeat", "concatenate", "stack", "hstack", "vstack", "column_stack", "atleast_1d"),
    *("broadcast_to", "zeros_like", "ones_like", "full_like", "empty_like", "diff", "clip"),
    *("maximum", "minimum"),
}
OPERATORS = {ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.LShift: "lshift"}


def _is_wide(value):
    if isinstance(value, (list, tuple)):
        return any(map(_is_wide, value))
    if isinstance(value, (np.ndarray, np.generic)):
        return value.dtype == np.int64
    if isinstance(value, int):
        return not -(2**31) <= value < 2**31
    if isinstance(value, (str, np.dtype)):
        return str(value) in ("int64", "i8")
    return value is np.int64 or value is np.intp


def _narrowed(result, operands):
    is_array = isinstance(result, (np.ndarray, np.generic))
    if is_array and result.dtype == np.int64 and not _is_wide(operands):
        return result.astype(np.int32)
    return result


def _call(function, /, *args, **kwargs):
    result, operands = function(*args, **kwargs), [*args, *kwargs.values()]
    if not any(operand is int for operand in operands):
        return _narrowed(result, [getattr(function, "__self__", None), *operands])
    return _narrowed(result, ())


def _operate(name, left, right):
    return _narrowed(getattr(operator, name)(left, right), (left, right))


class _Wrap(ast.NodeTransformer):
    def visit_Call(self, node):
        self.generic_visit(node)
        if getattr(node.func, "attr", None) not in FOLLOW_THE_DEFAULT:
            return node
        return ast.Call(ast.Name("_int32_call", ast.Load()), [node.func, *node.args], node.keywords)

    def visit_BinOp(self, node):
        self.generic_visit(node)
        if type(node.op) not in OPERATORS:
            return node
        operands = [ast.Constant(OPERATORS[type(node.op)]), node.left, node.right]
        return ast.Call(ast.Name("_int32_operate", ast.Load()), operands, [])


def run(source, namespace, path="<text>"):
    tree = ast.fix_missing_locations(_Wrap().visit(ast.parse(source)))
    namespace.update(_int32_call=_call, _int32_operate=_operate)
    exec(compile(tree, path, "exec"), namespace)


def install():
    plain = SourceFileLoader.exec_module

    def exec_module(loader, module):
        if not module.__name__.startswith("quakeline."):
            return plain(loader, module)
        return run(loader.get_source(module.__name__), vars(module), loader.path)

    SourceFileLoader.exec_module = exec_module
