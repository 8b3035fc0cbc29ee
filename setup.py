"""Builds every src/_core/*.pyx as lotwise._core.<name>.

LOTWISE_BUILD=checked   restores Cython's bounds checks and the kernels' assertions
LOTWISE_BUILD=sanitize  the same, under AddressSanitizer and UBSan
LOTWISE_OPENMP=0        builds without OpenMP even where the compiler has it
"""

import os
import sys
import tempfile
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError, LinkError

CORE = Path("src/_core")
MODE = os.environ.get("LOTWISE_BUILD", "release")
SANITIZE = ["-fsanitize=address,undefined", "-fno-sanitize-recover=undefined", "-fno-wrapv", "-g"]
# No fused multiply-add: every instruction set must round alike, or ties would break differently.
COMMON = ["-ffp-contract=off", "-fno-math-errno", "-fopenmp-simd"]
UNIX_FLAGS = {
    "release": [*COMMON, "-O3", "-g0"],
    "checked": [*COMMON, "-O1", "-g0"],
    "sanitize": [*COMMON, "-O1", *SANITIZE],
}
if MODE not in UNIX_FLAGS:
    sys.exit(f"LOTWISE_BUILD is {MODE!r}; choose from {', '.join(UNIX_FLAGS)}")


class BuildKernels(build_ext):
    def build_extensions(self):
        msvc = self.compiler.compiler_type == "msvc"
        openmp = ["/openmp"] if msvc else ["-fopenmp"]
        if os.environ.get("LOTWISE_OPENMP") == "0" or not self.compiles_with(openmp):
            print("lotwise: building without OpenMP; batches will use one thread", file=sys.stderr)
            openmp = []
        for extension in self.extensions:
            extension.extra_compile_args = openmp + (["/O2"] if msvc else UNIX_FLAGS[MODE])
            extension.extra_link_args = [] if msvc else openmp + (SANITIZE if MODE == "sanitize" else [])
        self.parallel = self.parallel or os.cpu_count()
        super().build_extensions()

    def compiles_with(self, flags):
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder, "probe.c")
            source.write_text("#include <omp.h>\nint main(void) { return !omp_get_max_threads(); }\n")
            try:
                objects = self.compiler.compile([str(source)], output_dir=folder, extra_postargs=flags)
                self.compiler.link_executable(objects, "probe", output_dir=folder, extra_postargs=flags)
            except (CompileError, LinkError):
                return False
        return True


checked = MODE != "release"
extensions = [
    Extension(
        f"lotwise._core.{source.stem}",
        [source.as_posix()],
        include_dirs=[CORE.as_posix()],
        depends=[header.as_posix() for header in sorted(CORE.glob("*.h"))],
        define_macros=[] if checked else [("CYTHON_WITHOUT_ASSERTIONS", None)],
    )
    for source in sorted(CORE.glob("*.pyx"))
]
setup(
    cmdclass={"build_ext": BuildKernels},
    ext_modules=cythonize(
        extensions,
        include_path=[CORE.as_posix()],
        build_dir=f"build/cython-{MODE}",
        compiler_directives={
            "language_level": 3,
            "boundscheck": checked,
            "initializedcheck": checked,
            "wraparound": False,
            "cdivision": True,
        },
    ),
)
