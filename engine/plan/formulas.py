"""Values such as `${n} / 100`, which are worked out for each run from its other keys."""

import ast
import math
import operator
import re
from collections.abc import Callable, Collection, Mapping
from typing import Any

from locant.conf.keys import key_named
from locant.instances.errors import InputError, unknown

OF_THE_DATA = ("n", "m", "d", "stem")  # points, sites, coordinates, and the file's bare name

# Any other interpolation is Hydra's own, and has one value for the whole grid.
_NOT_OF_A_RUN = r"(?:description|grid|paper|hydra|ray|out|workers|threads|fail_fast)\b|budget\}"
_REFERENCE = re.compile(rf"(?<!\\)\$\{{(?!{_NOT_OF_A_RUN})(\w[\w.]*)\}}")
_SWEEP = re.compile(r"\b(range|choice|glob|interval)\(")
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {"min": min, "max": max, "round": round}
_FUNCTIONS |= {name: getattr(math, name) for name in ("ceil", "floor", "log", "sqrt")}


def is_formula(value: Any) -> bool:
    return isinstance(value, str) and "${" in value and bool(_REFERENCE.search(value))


def is_sweep(text: str) -> bool:
    """Whether it calls a function of Hydra's that makes several values."""
    return bool(_SWEEP.search(text))


def deferred(key: str, text: str) -> str:
    """With its references to a run's keys escaped, so that Hydra leaves them.

    Those that say which runs there are, or name their own key, mean the file's top level.
    """
    if key.rpartition(".")[2] == "seed" or is_sweep(text):
        return text
    return _REFERENCE.sub(lambda m: "\\" * (not f".{key}".endswith(f".{m[1]}")) + m[0], text)


def split_formulas(text: str) -> list[str]:
    """At the commas that are outside any brackets and quotes."""
    parts, depth = [""], 0
    for token in re.findall(r"""'[^']*'|"[^"]*"|.""", text):
        depth += (token in "([{") - (token in ")]}")
        parts += [""] if token == "," and not depth else [parts.pop() + token]
    return [part.strip() for part in parts]


def worked_out(
    values: Mapping[str, Any],
    texts: Collection[str],
    ask: Callable[[str, Callable[[str], Any]], Any],
    seeded: bool = False,
) -> dict[str, Any]:
    """The `values` without formulas. Those of keys that hold text involve no arithmetic.

    `texts` are the settings that do. Only if it is `seeded` may a formula use the seed.
    `ask(name, value_of)` gives what the data says of a name that has no value, or None.
    """
    done: dict[str, Any] = {}
    waiting: list[str] = []

    def value_of(key: str) -> Any:
        if key not in done and is_formula(text := values.get(key)):
            if key in waiting:
                raise InputError(f"{key}={text} depends on itself")
            waiting.append(key)
            row = key_named(key)
            is_text = key in texts or bool(row and (row.is_text or row.path))
            done[key] = _evaluated(key, str(text), not is_text, referred)
            waiting.pop()
        return done.get(key, values.get(key))

    def referred(name: str) -> Any:
        place = f"{waiting[-1]}={values[waiting[-1]]}"
        if name == "seed" and not seeded:
            raise InputError(f"{place}: the runs of a method differ in their seed alone")
        if name not in values and name not in OF_THE_DATA:
            raise InputError(f"{place}: {unknown('key', name, [*OF_THE_DATA, *values])}")
        if (value := value_of(name)) is None and (value := ask(name, value_of)) is None:
            raise InputError(f"{place}: {name} is not set")
        return value

    return {key: value_of(key) for key in values}


def _evaluated(key: str, text: str, arithmetic: bool, referred: Callable[[str], Any]) -> Any:
    if arithmetic and (whole := _REFERENCE.fullmatch(text)):
        return referred(whole[1])
    filled = _REFERENCE.sub(lambda match: str(referred(match[1])), text)
    try:
        return _number(ast.parse(filled.strip(), mode="eval").body) if arithmetic else filled
    except (SyntaxError, KeyError, TypeError):
        return filled  # which the key's own check refuses, unless it takes text
    except (RecursionError, MemoryError):  # the second is the parser's word for it
        raise InputError(f"the value of {key} is nested too deeply to be read") from None
    except (ArithmeticError, ValueError) as error:
        raise InputError(f"{key}={text}: {filled} has no value ({error})") from None


def _number(node: ast.expr) -> Any:
    match node:
        case ast.Constant(value=int() | float()):
            return node.value
        case ast.BinOp():
            return _OPERATORS[type(node.op)](_number(node.left), _number(node.right))
        case ast.UnaryOp():
            return _OPERATORS[type(node.op)](_number(node.operand))
        case ast.Call(func=ast.Name(id=name), keywords=[]):
            return _FUNCTIONS[name](*map(_number, node.args))
    raise TypeError
