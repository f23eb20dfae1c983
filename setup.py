"""Compiles the kernels, and puts the grammar and the game library inside the package."""

import gc
import multiprocessing
import os
import runpy
import subprocess
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext
from setuptools.modified import newer_group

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
# Holds the support code, such as memoryviews, that Cython would otherwise put into every module.
SHARED = "cobra._cython"
PRELUDE = str(KERNELS / "base/prelude.h")
# No -march: simd/dispatch.h picks the instruction set when the program runs.
FLAGS = [
    "-O3",
    "-g0",
    "-fwrapv",
    "-fno-strict-aliasing",
    # A tree of branches is predicted better than the one jump of a tape's `switch`.
    "-fno-jump-tables",
    "-Wno-unused-function",
    "-include",
    PRELUDE,
]
# Microsoft's layout of structs would align a `Total` to 16 bytes, where the kernels give it 8.
WINDOWS_FLAGS = ["-mno-ms-bitfields", "-shared", "-s", "-DMS_WIN64", "-DNDEBUG"]
# The folder of the Windows Python to build for. On another system, .ci/wine names one.
WINDOWS_PYTHON = sys.base_prefix if os.name == "nt" else os.environ.get("COBRA_WINDOWS_PYTHON")


def kernel(source: Path) -> Extension:
    # Only one module compiles the vector loops; the others see their declarations.
    loops = "*.h" if "dispatch.h" in source.read_text(encoding="utf-8") else "simd.h"
    headers = (*source.parent.glob("*.h"), *KERNELS.glob("base/*.h"), *KERNELS.rglob(loops))
    return Extension(
        ".".join(source.with_suffix("").parts),
        [str(source)],
        include_dirs=[str(KERNELS), str(source.parent)],
        depends=["setup.py", *map(str, headers)],
        extra_compile_args=FLAGS,
    )


class Build(build_ext):
    def run(self) -> None:
        usual, self.parallel = self.build_lib, os.cpu_count()
        if self.inplace:
            # pip names a new folder each time, in which no kernel would count as compiled.
            self.build_lib = os.curdir
        super().run()
        self.stamp(Path(self.build_lib, PACKAGE))
        self.build_lib = usual

    def stamp(self, package: Path) -> None:
        """Records which sources the kernels were compiled from."""
        release = runpy.run_path(str(PACKAGE / "strategies/optimal/release.py"))
        stamp = release["stamp_of"](package, self.get_ext_filename(""))
        (package / release["STAMP"]).write_text(stamp, encoding="ascii")

    def build_extension(self, ext: Extension) -> None:
        """For Windows it uses Zig's Clang. Microsoft's compiler has no vector types and no
        integers of 128 bits, and MinGW's GCC misaligns AVX registers on the stack."""
        if WINDOWS_PYTHON is None:
            return super().build_extension(ext)
        python, target = Path(WINDOWS_PYTHON), Path(self.get_ext_fullpath(ext.name))
        if self.force or newer_group([*ext.sources, *ext.depends], target):
            target.parent.mkdir(parents=True, exist_ok=True)
            command = [sys.executable, "-m", "ziglang", "cc", "-target", "x86_64-windows-gnu"]
            command += [*WINDOWS_FLAGS, *ext.extra_compile_args]
            command += [f"-I{folder}" for folder in (*ext.include_dirs, python / "include")]
            command += [*ext.sources, python / f"libs/python3{sys.version_info.minor}.lib"]
            # Nothing links against a kernel, so its import library stays out of the wheel.
            command += ["-o", target, f"-Wl,--out-implib,build/cython/{ext.name}.lib"]
            subprocess.run(command, check=True)


extensions = [
    Extension(SHARED, [], depends=["setup.py", PRELUDE], extra_compile_args=[*FLAGS, "-O1"]),
    *map(kernel, sorted(PACKAGE.rglob("*.pyx"))),
]

# Processes that are not forked would run this file again.
forks = os.cpu_count() if multiprocessing.get_start_method() == "fork" else 0
# Cython makes millions of objects, which the collector would go through again and again.
gc.set_threshold(200_000)

setup(
    packages=find_packages(include=["cobra*"]) + [f"cobra.{d.replace('/', '.')}" for d in DATA],
    package_dir={"cobra.games": "games", "cobra.grammars": "grammars"},
    package_data={"": SHIPPED, "cobra": KERNEL_SOURCES},
    include_package_data=False,
    ext_modules=cythonize(
        extensions,
        nthreads=forks,
        build_dir="build/cython",
        compiler_directives=DIRECTIVES,
        shared_utility_qualified_name=SHARED,
    ),
    cmdclass={"build_ext": Build},
)
