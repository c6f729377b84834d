"""Small folders of problems, and cases that misbehave."""

import json
import os
import time
from contextlib import suppress
from pathlib import Path

import exactpde

POISSON = 'equations = ["lap(u) = x*y"]\n'
HELMHOLTZ = 'model = "helmholtz"\nsource = "x^2*y"\nparameters = { k = 2 }\n'
MEASURED = 'model = "helmholtz"\nsource = "x^2*y"\nparameters = { k = "2 +/- 0.02" }\n'


def store(folder, name, text, **overrides):
    """Write NAME.toml, and the certificate of that problem with these keys changed."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / f"{name}.toml").write_text(text, encoding="utf-8")
    return exactpde.solve(folder / f"{name}.toml", **overrides).save(folder / f"{name}.cert.json")


def edit(path, change):
    document = json.loads(path.read_text())
    change(document)
    path.write_text(json.dumps(document))


def falsify(path):
    edit(path, lambda document: document["solution"]["values"]["u"].update({"x^7": "1"}))


def snapshot(folder):
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in files}


def wait_for(condition):
    for _ in range(3000):
        if found := condition():
            return found
        time.sleep(0.02)
    raise AssertionError("it did not happen within a minute")


def is_gone(pid):
    import psutil

    with suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    return True


def misbehave(case):
    if case == "abort":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        os.abort()
    if case == "exit":
        os._exit(3)
    if case == "spin":
        sum(range(10**15))  # holds the GIL and ignores signals, as a call to FLINT does
    if case == "raise":
        raise exactpde.RefutedError("wrong")
    if case == "fault":
        raise KeyError("oops")
    if case == "unpicklable":
        return lambda: None
    if case == "print":
        print("noise", flush=True)
    if isinstance(case, float):
        time.sleep(case)
    return case


def precision_kept(bits):
    from flint import ctx

    with ctx.workprec(bits):
        time.sleep(0.3)
        return ctx.prec


def spin_after_noting_pid(path):
    if path is not None:
        path.write_text(str(os.getpid()))
        misbehave("spin")


def with_trap(folder, function, body):
    """An environment in which each Python process runs `body` before a function of ours.

    The body sees the function's first argument as `first`, and can stall or kill the process.
    """
    module, name = function.rsplit(".", 1)
    folder.mkdir(exist_ok=True)
    (folder / "sitecustomize.py").write_text(
        f"import os, pathlib, signal, time, {module} as module\n"
        f"def trapped(first, *rest, original=module.{name}):\n"
        f"    {body}\n"
        "    return original(first, *rest)\n"
        f"module.{name} = trapped\n"
    )
    return os.environ | {"PYTHONPATH": str(folder)}
