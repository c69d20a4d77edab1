"""Compiles the hot modules with mypyc. Everything else about the package is in pyproject.toml.

An editable install, STRIKEBOOK_COMPILE=0, or a machine without a C compiler gives the interpreted
build, which produces the same events.
"""

import os
import re
import shutil
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CCompilerError, ExecError, PlatformError

RECORD_MODULES = {"__init__", "events", "inputs", "message", "messages", "settings", "stored"}
"""They define msgspec records, which are native already and which mypyc cannot compile."""
HOT = (
    "gateway/feeds/option_tops.py",
    "gateway/mei/quotes.py",
    "gateway/wire/mach.py",
    "routing/away_market.py",
    "routing/consolidation.py",
    "sim/audit/answers.py",
    "sim/audit/class_audit.py",
    "sim/audit/ledger.py",
    "sim/audit/market_checks.py",
    "sim/audit/reconciliation.py",
    "sim/audit/stock_audit.py",
    "sim/audit/stock_book.py",
    "sim/audit/stock_checks.py",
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
HOTTEST = re.compile(
    r"engine___(away|band|book|market|market_maker|option_class|packed|prices|quotes|tape|ticks)\.c"
    r"|equities___(increments|market|open_orders|order|order_checks|orders|protections|quotation|repricing"
    r"|sliding|stock|trading_day)\.c|(consolidation|away_market|quoters|market___floor)\.c"
    r"|strategies___(derived|evaluation|implied|strategy|watching)\.c|(int|list|dict|str)_ops\.c"
)
"""The C files on the path of each quote and stock order. They make one unit at -O2, so that their
calls are inlined. For the rest, -O1 is nearly as fast and compiles in half of the time."""
UNITS = 6
C_FLAGS = (
    # A fused multiply-add would round the participants' opinions differently.
    "-ffp-contract=off",
    "-fno-semantic-interposition",
    "-fno-plt",
)


def notice(cause: object) -> None:
    print(f"strikebook: installing the slower, interpreted build: {cause}", file=sys.stderr)


class BuildAllOrNothing(build_ext):
    def run(self) -> None:
        self.parallel = True
        try:
            super().run()
        except (CCompilerError, ExecError, PlatformError, OSError) as error:
            for output in self.get_outputs():
                Path(output).unlink(missing_ok=True)
            self.extensions = []
            notice(error)

    def build_extensions(self) -> None:
        """Setuptools would compile one extension's files one after another."""
        compile_each = self.compiler.compile

        def compile_together(sources: list[str], **options: Any) -> list[str]:
            def compile_one(source: str) -> list[str]:
                flags = options["extra_postargs"] + ["-O2"] * source.endswith("unit0.c")
                return compile_each([source], **options | {"extra_postargs": flags})

            with ThreadPoolExecutor(os.cpu_count()) as pool:
                return [made for one in pool.map(compile_one, sources) for made in one]

        self.compiler.compile = compile_together
        super().build_extensions()


def join_into_units(sources: list[str]) -> list[str]:
    hottest = [source for source in sources if HOTTEST.search(source)]
    rest = [source for source in sources if source not in hottest]
    units = []
    for number, parts in enumerate([hottest, *(rest[at::UNITS] for at in range(UNITS))]):
        units.append(f"build/unit{number}.c")
        Path(units[-1]).write_text("".join(f'#include "../{part}"\n' for part in parts))
    return units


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
    # The API's imports would lead mypy through all of Ray, which takes longer than compiling.
    paths += ["--shadow-file", "strikebook/__init__.py", "strikebook/py.typed"]
    paths.append("--follow-imports=silent")
    modules: list[Extension] = mypycify(
        paths, opt_level="1", debug_level="0", group_name="strikebook.native", multi_file=True
    )
    modules[0].sources = join_into_units(modules[0].sources)
    modules[0].include_dirs.append("build/strikebook")
    for module in modules:
        module.extra_compile_args = [*module.extra_compile_args, *C_FLAGS]
    return modules


setup(ext_modules=extensions(), cmdclass={"build_ext": BuildAllOrNothing})
