"""Builds every src/_core/<subject>/<name>.pyx as lotwise._core.<subject>.<name>.

LOTWISE_BUILD=checked   restores Cython's bounds checks and the kernels' assertions
LOTWISE_BUILD=sanitize  the same, under AddressSanitizer and UBSan
LOTWISE_BUILD=none      leaves the kernels out, for an editable install that builds them in place
"""

import os
import re
import shutil
import sys
from pathlib import Path

import numpy
from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

CORE = Path("src/_core")
INTERFACE = Path("src/lotwise/include")  # lotwise.h, which capi.pxd declares
RUNTIME = "lotwise._core._cython_runtime"  # Cython's support for memoryviews, compiled once for all
LANES = "lotwise._core.lanes.blocks"
CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
MODE = os.environ.get("LOTWISE_BUILD", "release")
SANITIZE = ["-fsanitize=address,undefined", "-fno-sanitize-recover=undefined", "-fno-wrapv", "-g"]
# No fused multiply-add: every instruction set must round alike, or ties would break differently.
COMMON = ["-ffp-contract=off", "-fno-math-errno", "-fopenmp-simd"]
# What runs once, on import, need not be optimised.
COMMON += ['-DCYTHON_SMALL_CODE=__attribute__((cold, optimize("O0")))'] * (sys.platform == "linux")
UNIX_FLAGS = {
    "release": [*COMMON, "-O3", "-g0"],
    "checked": [*COMMON, "-O1", "-g0"],
    "sanitize": [*COMMON, "-O1", *SANITIZE],
    "none": [],
}
# These compile sooner so, and run no slower: the lanes are in vectors already.
READS_ARRAYS = "lotwise._core.single.tables"  # the one extension that includes NumPy's header
OWN_FLAGS = {RUNTIME: ["-O1"], LANES: ["-O2", "-fno-tree-vectorize", "-fno-wrapv"] * (MODE == "release")}
if MODE not in UNIX_FLAGS:
    sys.exit(f"LOTWISE_BUILD is {MODE!r}; choose from {', '.join(UNIX_FLAGS)}")


class BuildKernels(build_ext):
    def build_extensions(self):
        msvc = self.compiler.compiler_type == "msvc"
        for extension in self.extensions:
            flags = UNIX_FLAGS[MODE] + OWN_FLAGS.get(extension.name, [])
            extension.extra_compile_args = ["/O2"] if msvc else flags
            extension.extra_link_args = SANITIZE if MODE == "sanitize" and not msvc else []
        self.extensions.sort(key=lambda extension: -os.path.getsize(extension.sources[0]))
        self.parallel = self.parallel or CORES
        super().build_extensions()


def declarations_in(folder):
    """Lays out the .pxd files under their modules' names, which is how `cimport` finds them."""
    package = folder / "lotwise" / "_core"
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(CORE, package, ignore=shutil.ignore_patterns("*.pyx", "*.h"))
    shutil.copy(INTERFACE.with_name("capi.pxd"), package.parent)
    for subject in (package.parent, package, *package.glob("*/")):
        (subject / "__init__.py").touch()
    return folder.as_posix()


def headers_of(source):
    """The project's headers that a C file includes, directly or not."""
    found, waiting = set(), [source]
    while waiting:
        file = waiting.pop()
        for name in re.findall(r'^#include "(.+)"', file.read_text(encoding="utf-8"), re.MULTILINE):
            new = {
                path for path in (file.parent / name, CORE / name, INTERFACE / name) if path.exists()
            } - found
            found |= new
            waiting += new
    return sorted(header.as_posix() for header in found)


def translated_kernels():
    checked, folder = MODE != "release", Path(f"build/cython-{MODE}")
    macros = [] if checked else [("CYTHON_WITHOUT_ASSERTIONS", None)]
    kernels = [
        Extension(
            f"lotwise._core.{source.parent.name}.{source.stem}",
            [source.as_posix()],
            include_dirs=[CORE.as_posix(), INTERFACE.as_posix()],
            define_macros=macros,
        )
        for source in sorted(CORE.glob("*/*.pyx"))
    ]
    extensions = cythonize(
        [*kernels, Extension(RUNTIME, ["src/_core/_cython_runtime.c"])],
        include_path=[declarations_in(folder / "declarations")],
        build_dir=folder.as_posix(),
        nthreads=CORES if CORES > 1 else 0,
        quiet=True,
        shared_utility_qualified_name=RUNTIME,
        compiler_directives={
            "language_level": 3,
            "boundscheck": checked,
            "initializedcheck": checked,
            "wraparound": False,
            "cdivision": True,
            "binding": False,
            "emit_code_comments": False,
            "auto_pickle": False,
        },
    )
    for extension in extensions:
        if extension.name == READS_ARRAYS:
            extension.include_dirs = [*extension.include_dirs, numpy.get_include()]
        extension.depends = headers_of(Path(extension.sources[0]))
    return extensions


if __name__ == "__main__":  # Cython's worker processes may import this file
    setup(cmdclass={"build_ext": BuildKernels}, ext_modules=[] if MODE == "none" else translated_kernels())
