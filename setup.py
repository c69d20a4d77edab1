"""Compiles the hot modules with mypyc. Everything else about the package is in pyproject.toml.

An editable install, STRIKEBOOK_COMPILE=0, or a machine without a C compiler gives the interpreted
build, which produces the same events.
"""

import os
import shutil
import sys
import sysconfig
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CCompilerError, ExecError, PlatformError

RECORD_MODULES = {"__init__", "events", "inputs", "message", "messages", "settings", "stored"}
"""They define msgspec records, which are native already and which mypyc cannot compile."""
HOT = (
    "routing/away_market.py",
    "routing/consolidation.py",
    "sim/audit/class_audit.py",
    "sim/audit/ledger.py",
    "sim/audit/market_checks.py",
    "sim/audit/stock_audit.py",
    "sim/audit/stock_book.py",
    "sim/audit/strategy_checks.py",
    "sim/audit/tally.py",
    "sim/market/floor.py",
    "sim/market/participants.py",
    "sim/market/pricing.py",
    "sim/market/quoters.py",
    "sim/market/spreaders.py",
    "sim/market/takers.py",
    "sim/records/obligations.py",
)
C_FLAGS = (
    # A fused multiply-add would round the participants' opinions differently.
    "-ffp-contract=off",
    # With direct calls, -O1 runs as fast as a plain -O2 and compiles in a third of the time.
    "-fno-semantic-interposition",
    "-fno-plt",
)


def notice(cause: object) -> None:
    print(f"strikebook: installing the slower, interpreted build: {cause}", file=sys.stderr)


class BuildAllOrNothing(build_ext):
    def run(self) -> None:
        try:
            super().run()
        except (CCompilerError, ExecError, PlatformError, OSError) as error:
            for output in self.get_outputs():
                Path(output).unlink(missing_ok=True)
            self.extensions = []
            notice(error)


def extensions() -> list[Extension]:
    is_building = {"bdist_wheel", "build", "build_ext"} & set(sys.argv)
    if not is_building or os.environ.get("STRIKEBOOK_COMPILE") == "0":
        return []
    compiler = (os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc").split()[0]
    if shutil.which(compiler) is None:
        notice(f"there is no C compiler ({compiler})")
        return []
    from mypyc.build import mypycify

    engine = Path("strikebook/engine").rglob("*.py")
    paths = sorted(str(path) for path in engine if path.stem not in RECORD_MODULES)
    paths += [f"strikebook/{path}" for path in HOT]
    modules: list[Extension] = mypycify(
        paths, opt_level="1", debug_level="0", group_name="strikebook.native"
    )
    for module in modules:
        module.extra_compile_args = [*module.extra_compile_args, *C_FLAGS]
    return modules


setup(ext_modules=extensions(), cmdclass={"build_ext": BuildAllOrNothing})
