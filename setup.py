"""Compiles the kernels, and puts the grammar and the game library inside the package."""

import multiprocessing
import os
import runpy
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

PACKAGE = Path("cobra")
KERNELS = PACKAGE / "kernels"
DATA = ["games", "games/thesis", "grammars"]
SHIPPED = ["*.cbg", "*.css", "*.csv", "*.js", "*.lark", "*.pyi", "*.txt", "py.typed"]
# A cluster tells builds apart by these.
KERNEL_SOURCES = ["**/*.pyx", "**/*.pxd", "**/*.h"]
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "cdivision": True,
    "initializedcheck": False,
    "infer_types": True,
    "auto_pickle": False,
    "binding": False,
}


def headers(source: Path) -> list[str]:
    """Only one module compiles the vector loops; the others see their declarations."""
    loops = "*.h" if "dispatch.h" in source.read_text(encoding="utf-8") else "simd.h"
    return [str(header) for header in (*source.parent.glob("*.h"), *KERNELS.rglob(loops))]


class StampedBuild(build_ext):
    """Records which sources the kernels were compiled from."""

    def run(self) -> None:
        super().run()
        release = runpy.run_path(str(PACKAGE / "strategies/optimal/release.py"))
        package = PACKAGE if self.inplace else Path(self.build_lib, PACKAGE)
        (package / release["STAMP"]).write_text(release["stamp_of"](package))


extensions = [
    Extension(
        ".".join(source.with_suffix("").parts),
        [str(source)],
        include_dirs=[str(KERNELS), str(source.parent)],
        depends=headers(source),
        # No -march: simd/dispatch.h picks the instruction set when the program runs.
        extra_compile_args=[
            "-O3",
            "-g0",
            "-fwrapv",
            "-fno-strict-aliasing",
            # A tree of branches is predicted better than the one jump of a tape's `switch`.
            "-fno-jump-tables",
            "-Wno-unused-function",
        ],
    )
    for source in sorted(PACKAGE.rglob("*.pyx"))
]

# Processes that are not forked would run this file again.
forks = os.cpu_count() if multiprocessing.get_start_method() == "fork" else 0

setup(
    packages=find_packages(include=["cobra*"]) + [f"cobra.{d.replace('/', '.')}" for d in DATA],
    package_dir={"cobra.games": "games", "cobra.grammars": "grammars"},
    package_data={"": SHIPPED, "cobra": KERNEL_SOURCES},
    include_package_data=False,
    ext_modules=cythonize(
        extensions, nthreads=forks, build_dir="build/cython", compiler_directives=DIRECTIVES
    ),
    cmdclass={"build_ext": StampedBuild},
    options={"build_ext": {"parallel": os.cpu_count()}},
)
