"""Finding and running the YoWASP builds of Yosys and nextpnr."""

import logging
import os
import re
import shutil
import subprocess
import sysconfig
from collections.abc import Sequence
from pathlib import Path

from filelock import FileLock
from platformdirs import user_cache_path

from ninepix.golden.errors import NinepixError

_log = logging.getLogger("ninepix")
_ready: set[str] = set()


def find(name: str) -> str | None:
    """A program on PATH or beside this Python, whose environment need not be activated."""
    return shutil.which(name, path=os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", "")]))


def locate(name: str) -> str:
    path = find(name if name == "gowin_pack" else f"yowasp-{name}")
    if path is None:
        extra = "gowin" if "gowin" in name else "synth"
        raise NinepixError(f"synthesis needs {name}; in the checkout, install it with: pip install '.[{extra}]'")
    return path


def tool(name: str) -> str:
    """The path of a YoWASP tool, which has compiled itself by the time this returns."""
    path = locate(name)
    if name not in _ready:
        # Two first calls at once would both write the tool's cache, and one could read half of it.
        with FileLock(user_cache_path("ninepix", ensure_exists=True) / f"{name}.lock"):
            with subprocess.Popen([path, "--help"], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as first:
                try:
                    first.wait(5)
                except subprocess.TimeoutExpired:
                    _log.warning("%s compiles itself at its first call, which takes up to 3 minutes", name)
        _ready.add(name)
    return path


def failure(name: str, log: str) -> NinepixError:
    full = [
        f"{used} {kind} of {has}"
        for kind, used, has in re.findall(r"(\w+): +(\d+)/ *(\d+) ", log)
        if int(used) > int(has)
    ]
    if full:
        return NinepixError(
            f"the design does not fit: it needs {', '.join(full)}; make it smaller or use a larger part"
        )
    errors = re.findall(r"ERROR: .*", log)
    return NinepixError(f"{name} failed: {errors[0] if errors else log.strip()[-500:]}")


def run_tool(name: str, arguments: Sequence[str], folder: Path) -> str:
    """Run a tool and return what it printed. It sees only the files below `folder`."""
    done = subprocess.run(
        [tool(name), *arguments], cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    if done.returncode:
        raise failure(name, done.stdout)
    return done.stdout
