"""The public names of the Python package, each with its arguments. As a program it prints them as JSON."""

import inspect
import json

import lsweeps
import lsweeps.plot
import lsweeps.torch


def arguments_of(thing):
    """As [name, whether it may be given by position, whether it may be left out]."""
    if not (inspect.isfunction(thing) or inspect.ismethod(thing)):
        return []
    return [[own.name, own.kind is own.POSITIONAL_OR_KEYWORD, own.default is not own.empty or own.kind is own.VAR_KEYWORD]
            for own in inspect.signature(thing).parameters.values()]


def signatures():
    found = {name: getattr(lsweeps, name) for name in lsweeps.__all__}
    for module in (lsweeps.plot, lsweeps.torch):
        found |= {f"{module.__name__.split('.')[1]}.{name}": thing for name, thing in vars(module).items()
                  if inspect.isfunction(thing) and thing.__module__ == module.__name__ and not name.startswith("_")}
    for owner, kind in list(found.items()):
        if inspect.isclass(kind):
            members = [name for base in kind.__mro__ if base.__module__.startswith("lsweeps")
                       for name in (*vars(base), *vars(base).get("__annotations__", ()))]
            found |= {f"{owner}.{name}": getattr(kind, name, None) for name in members
                      if name == "__init__" or not name.startswith("_")}
    return {name: arguments_of(thing) for name, thing in sorted(found.items())}


if __name__ == "__main__":
    print("{\n" + ",\n".join(f"{json.dumps(name)}: {json.dumps(own)}" for name, own in signatures().items()) + "\n}")
