"""Builds libmatprobe.so into the wheel, and puts the Go sources into the sdist."""
import shutil
import subprocess
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py
from setuptools.command.sdist import sdist

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:  # before setuptools 70.1
    from wheel.bdist_wheel import bdist_wheel

HERE = Path(__file__).resolve().parent
# An sdist has its own copy of the Go module. In a checkout, the module is around us.
MODULE = HERE / "go" if (HERE / "go").is_dir() else HERE.parent.parent


def run(*command):
    if not shutil.which(command[0]):
        raise SystemExit(f"building matprobe needs {command[0]}, which is not on the PATH")
    return subprocess.run(command, cwd=MODULE, check=True, stdout=subprocess.PIPE, text=True).stdout


def go_sources():
    """Returns the files that the library is built from, for any processor."""
    folders = run("go", "list", "-deps", "-tags", "bindings", "-buildvcs=false",
                  "-f", "{{if and .Module .Module.Main}}{{.Dir}}{{end}}", "./bindings/c")
    files = [file for folder in folders.splitlines() for file in Path(folder).resolve().iterdir()
             if file.is_file() and not file.name.endswith("_test.go")]
    return files + [MODULE / name for name in ("go.mod", "go.sum", "bindings/Makefile")]


class SourcesWithGo(sdist):
    def make_release_tree(self, base_dir, files):
        super().make_release_tree(base_dir, files)
        for file in go_sources():
            copy = Path(base_dir, "go", file.relative_to(MODULE))
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(file, copy)


class BuildWithLibrary(build_py):
    def run(self):
        super().run()
        package = HERE / "src" if self.editable_mode else Path(self.build_lib).resolve()
        run("go", "version")
        run("make", "-C", "bindings", "c", "BUILD=build/python")  # make cannot take a path with spaces
        for name in "libmatprobe.so", "matprobe.h":
            shutil.copy(MODULE / "bindings/build/python" / name, package / "matprobe")


class NativeDistribution(Distribution):
    def has_ext_modules(self):
        return True


class WheelForAnyPython(bdist_wheel):
    def get_tag(self):
        return "py3", "none", super().get_tag()[2]  # ctypes needs no particular interpreter


setup(distclass=NativeDistribution,
      cmdclass={"sdist": SourcesWithGo, "build_py": BuildWithLibrary, "bdist_wheel": WheelForAnyPython})
