"""Takes libtorch, ONNX Runtime and NVIDIA's libraries out of their wheels, with their licences.

Usage: unpack_wheels.py cpu|cuda WHEEL_FOLDER RUNTIME_FOLDER   Prints the libraries that it wrote.
"""

from __future__ import annotations

import re
import shutil
import sys
from pathlib import Path
from zipfile import ZipFile

# libtorch_cpu links to NVIDIA's two small runtime libraries even when there is no GPU.
CPU = r"lib(torch|torch_cpu|c10|gomp|cudart|cupti|onnxruntime)\.so[.\d]*"
CUDA = r"(?!libtorch_python|libshm|libonnxruntime_).*\.so[.\d]*"
LICENCE = r"(?i)\.dist-info/(licen[sc]e|notice)|^onnxruntime/(LICENSE|ThirdPartyNotices)|/third-party-programs\.txt"


def destination(member: Path, wheel: Path, flavour: str) -> Path | None:
    if re.search(LICENCE, str(member)):
        package, version, *_ = wheel.name.split("-")
        return Path("licences", flavour, f"{package}-{version}", *member.parts[1:])
    if member.parts[:2] == ("torch", "include") and flavour == "cpu":
        return member.relative_to("torch")
    is_wanted = re.fullmatch(CPU if flavour == "cpu" else CUDA, member.name)
    if not is_wanted or member.parent.name not in ("lib", "capi"):
        return None
    return Path("lib", re.sub(r"(?<=libonnxruntime\.so).*", "", member.name))


def main(flavour: str, wheels: str, runtime: str) -> None:
    for wheel in sorted(Path(wheels).glob("*.whl")):
        with ZipFile(wheel) as archive:
            for member in archive.infolist():
                relative = destination(Path(member.filename), wheel, flavour)
                if relative is None or member.is_dir():
                    continue
                path = runtime / relative
                path.parent.mkdir(parents=True, exist_ok=True)
                # A new file, not new contents: a running program may have the old one mapped.
                part = path.with_name(f"{path.name}.part")
                with archive.open(member) as source, part.open("wb") as target:
                    shutil.copyfileobj(source, target)
                part.replace(path)
                if relative.parts[0] == "lib":
                    print(relative.name)


if __name__ == "__main__":
    main(*sys.argv[1:])
