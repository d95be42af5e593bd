"""Builds geesim's wheel: the build backend that pip calls (PEP 517), and a script.

    python3 packages/python/backend.py OUTPUT_FOLDER [BUILD_FOLDER]

The wheel is for the Python that runs this file. CMAKE_ARGS may hold further options for CMake.
"""
from __future__ import annotations

import base64
import hashlib
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
ROOT = PACKAGE.parent.parent
VERSION = re.findall(r"project\(geesim\s+VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0]
INTERPRETER = f"cp{sys.version_info.major}{sys.version_info.minor}"
TAG = f"{INTERPRETER}-{INTERPRETER}{sys.abiflags}-{re.sub('[-.]', '_', sysconfig.get_platform())}"

METADATA = f"""\
Metadata-Version: 2.1
Name: geesim
Version: {VERSION}
Summary: Robust variable selection in longitudinal data, and simulation studies of it
License: MIT
Requires-Python: >=3.9
Requires-Dist: numpy
Requires-Dist: pandas
Provides-Extra: sklearn
Requires-Dist: scikit-learn; extra == "sklearn"
Description-Content-Type: text/markdown

"""
WHEEL = f"Wheel-Version: 1.0\nGenerator: geesim\nRoot-Is-Purelib: false\nTag: {TAG}\n"


def cmake(*arguments: object) -> None:
    subprocess.run(["cmake", *map(str, arguments)], check=True, stdout=sys.stderr)


def compile_in(build: Path) -> tuple[Path, Path]:
    """Returns the extension and the program, which is static wherever it can be linked so."""
    options = ["-DGEESIM_PYTHON_PACKAGE=ON", f"-DPython3_EXECUTABLE={sys.executable}"]
    if not (build / "CMakeCache.txt").exists():
        options += ["-DGEESIM_TESTS=OFF", *(["-GNinja"] if shutil.which("ninja") else [])]
    cmake("-S", ROOT, "-B", build, *options, *shlex.split(os.environ.get("CMAKE_ARGS", "")))
    make = ["--build", build, "--parallel", len(os.sched_getaffinity(0)), "--target"]
    cmake(*make, "geesim_python", "geesim")
    extension = build / "packages/python" / f"_core{sysconfig.get_config_var('EXT_SUFFIX')}"
    try:
        cmake(*make, "geesim_static")
    except subprocess.CalledProcessError:
        print("The program is not static: it needs this machine's libraries.", file=sys.stderr)
        return extension, build / "geesim"
    return extension, build / "geesim_static"


def record_line(name: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(content)}\n"


def build_wheel(wheel_directory: str, config_settings: dict[str, str] | None = None,
                metadata_directory: str | None = None) -> str:
    """`pip install --config-settings build-dir=FOLDER` names another folder than build/."""
    build = Path((config_settings or {}).get("build-dir", ROOT / "build")).resolve()
    extension, program = compile_in(build)
    command, about = f"geesim-{VERSION}.data/scripts/geesim", f"geesim-{VERSION}.dist-info"
    sources = [path for path in sorted((PACKAGE / "geesim").iterdir()) if path.is_file()]
    files = {f"geesim/{path.name}": path.read_bytes() for path in [*sources, extension]}
    files[command] = program.read_bytes()
    files[f"{about}/LICENSE"] = (ROOT / "LICENSE").read_bytes()
    for licence in (build / "libraries").glob("*"):  # scripts/package gathers them.
        files[f"{about}/libraries/{licence.name}"] = licence.read_bytes()
    files[f"{about}/METADATA"] = METADATA.encode() + (ROOT / "docs/python.md").read_bytes()
    files[f"{about}/WHEEL"] = WHEEL.encode()
    record = "".join(record_line(*file) for file in files.items()) + f"{about}/RECORD,,\n"
    files[f"{about}/RECORD"] = record.encode()

    name = f"geesim-{VERSION}-{TAG}.whl"
    with zipfile.ZipFile(Path(wheel_directory, name), "w") as wheel:
        for path, content in files.items():
            entry = zipfile.ZipInfo(path)
            entry.external_attr = (0o100755 if path == command else 0o100644) << 16
            wheel.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return name


def prepare_metadata_for_build_wheel(metadata_directory: str,
                                     config_settings: dict[str, str] | None = None) -> str:
    """Lets pip settle the dependencies before the long build."""
    about = Path(metadata_directory, f"geesim-{VERSION}.dist-info")
    about.mkdir()
    (about / "METADATA").write_bytes(METADATA.encode() + (ROOT / "docs/python.md").read_bytes())
    return about.name


class UnsupportedOperation(Exception):
    """PEP 517's way to say that there is no source archive."""


def build_sdist(sdist_directory: str, config_settings: dict[str, str] | None = None) -> str:
    raise UnsupportedOperation("the package is built from geesim's whole repository")


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    print(Path(sys.argv[1], build_wheel(sys.argv[1], dict(zip(["build-dir"], sys.argv[2:])))))
