"""Lists every public name of the installed spanlife, with its arguments, one to a line.

At a release, keep the list: `python scripts/names.py > tests/released/VERSION.txt`.
A `?` marks an argument that may be left out, and those after `*` are passed by name.
"""

import ast
import importlib
import inspect
import pkgutil

import spanlife


def described(name, thing):
    if not (inspect.isclass(thing) or inspect.isfunction(inspect.unwrap(thing))):
        return name
    try:
        parameters = inspect.signature(thing).parameters.values()
    except ValueError:
        return name
    placed, named = (
        [p.name + "?" * (p.default is not p.empty) for p in parameters if p.kind == kind]
        for kind in (inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY)
    )
    return " ".join([name, "(", *placed, "*", *named, ")"])


def defined(body):
    for node in body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name, node
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            for target in node.targets if isinstance(node, ast.Assign) else [node.target]:
                yield from ((n.id, None) for n in ast.walk(target) if isinstance(n, ast.Name))


def names(module):
    for name, node in defined(ast.parse(inspect.getsource(module)).body):
        if not name.startswith("_"):
            thing = getattr(module, name)
            yield described(name, thing) if node else name
            for member, part in defined(node.body if isinstance(node, ast.ClassDef) else ()):
                if part and not member.startswith("_"):
                    yield described(f"{name}.{member}", getattr(thing, member))


if __name__ == "__main__":
    for found in pkgutil.walk_packages(spanlife.__path__, "spanlife."):
        if "._" not in found.name:
            for line in names(importlib.import_module(found.name)):
                print(found.name, line)
