"""A pass in Python, which turns `x * 2` into `x + x`.

minicopt prog.c --passes='exec<python3 double_to_add.py>' --print-changed
"""

import json
import sys
from typing import TypedDict


class Constant(TypedDict):
    """An operand that is no name."""

    type: str
    value: str


class Inst(TypedDict):
    """The members of an instruction that this pass needs. The others pass through."""

    op: str
    args: list[str | Constant]


def rewrite(inst: Inst) -> None:
    """Make a sum of a product by 2. The suffix stays: both overflow for the same `x`."""
    match inst["op"], inst["args"]:
        case ("mul", [x, {"value": "2"}]) | ("mul", [{"value": "2"}, x]):
            inst["op"], inst["args"] = "add", [x, x]


def main() -> None:
    """Transform the module on standard input, and write it to standard output."""
    module = json.load(sys.stdin)
    if module["version"] != 1:
        sys.exit(f"this pass knows version 1 of the format, not {module['version']}")
    for function in module["functions"]:
        for block in function["blocks"]:
            for inst in block["insts"]:
                rewrite(inst)
    json.dump(module, sys.stdout)


if __name__ == "__main__":
    main()
