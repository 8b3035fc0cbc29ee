import ast
import subprocess
import sys
from pathlib import Path

import lotwise as lw

LAYERS = """_core < single lines < reference < planning < preparation < advice tables < report
< scenarios example < research < cli"""
HEIGHT = {package: height for height, layer in enumerate(LAYERS.split("<")) for package in layer.split()}


def test_importing_loads_numpy_and_the_kernels_only():
    program = (
        "import sys, numpy; before = set(sys.modules); from lotwise import solve, solve_serial;"
        "print(*{name.split('.')[0] for name in set(sys.modules) - before} - sys.stdlib_module_names)"
    )
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    assert {name for name in loaded.stdout.split() if "cython" not in name} <= {"lotwise", "numpy"}


def test_every_public_name_loads():
    assert all(callable(getattr(lw, name)) for name in lw.__all__)


def test_imports_point_down():
    root, upward = Path(lw.__file__).parent, []
    for path in root.glob("*/**/*.py"):
        own = path.relative_to(root).parts[0]
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("lotwise."):
                other = node.module.split(".")[1]
                if HEIGHT.get(other, 0) > HEIGHT[own]:
                    upward.append((path.name, node.module))
    assert upward == []
