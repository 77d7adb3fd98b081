"""Builds the Cython modules where a C++ compiler is at hand. Everything else is in pyproject.toml."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

ROOTS = ["core", "plugins"]
DIRECTIVES = {"language_level": 3, "boundscheck": False, "wraparound": False, "cdivision": True, "auto_pickle": False}

sources = [
    Extension(
        ".".join(path.relative_to(root).with_suffix("").parts),
        [path.as_posix()],
        language="c++",
        extra_compile_args=[] if os.name == "nt" else ["-O3", "-g0", "-Wno-sign-compare", "-std=c++17"],
    )
    for root in ROOTS
    for path in sorted(Path(root).rglob("*.pyx"))
]
modules = cythonize(sources, build_dir="build", include_path=ROOTS, compiler_directives=DIRECTIVES)
is_release = os.environ.get("CIBUILDWHEEL") == "1"  # a published wheel must not lack a module
for module in modules:
    module.optional = not is_release  # cythonize does not carry this over
setup(ext_modules=modules, options={"build_ext": {"parallel": os.cpu_count()}})
