"""Prints the copyright notices and licences of the crates that are linked into the programs."""

from __future__ import annotations

import json
import re
import subprocess
from collections import defaultdict
from pathlib import Path
from typing import Any

TARGET = "x86_64-unknown-linux-gnu"
NOTICE = r"(?i)(licen[sc]e|unlicense|copying|copyright|notice)(?!.*\.rs$)"
RULE = "=" * 100
PREFACE = """\
The CaptchaPool programs contain code from these Rust crates, unmodified. The source of each is the published crate of
that name and version, which `cargo info NAME@VERSION` downloads, and is developed in the repository that is listed.
You may have the source of the crates under MPL-2.0 on the terms of that licence.

The crates' own notices follow the list. Where a crate has none, the standard text of its licence applies, with its
authors as the copyright holders; the notices of the other crates include those texts. Where there is a choice
between the GPL and a permissive licence, as for zstd, CaptchaPool takes the permissive one.
"""


def cargo(*arguments: str) -> str:
    return subprocess.run(["cargo", *arguments, "--locked"], check=True, stdout=subprocess.PIPE, text=True).stdout


def linked_crates() -> list[dict[str, Any]]:
    tree = cargo("tree", "--workspace", "--edges=normal,no-proc-macro", "--prefix=none", f"--target={TARGET}")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    crates = json.loads(cargo("metadata", "--format-version=1", f"--filter-platform={TARGET}"))["packages"]
    return [crate for crate in crates if crate["source"] and (crate["name"], f"v{crate['version']}") in linked]


def notices(crate: dict[str, Any]) -> list[str]:
    # A crate that carries another project's code keeps that project's notice in a subfolder.
    files = sorted(Path(crate["manifest_path"]).parent.rglob("*"))
    return [file.read_text("utf-8", "replace") for file in files if re.match(NOTICE, file.name) and file.is_file()]


def main() -> None:
    print(PREFACE)
    crates_by_notice = defaultdict(list)
    for crate in linked_crates():
        name = f"{crate['name']} {crate['version']}"
        print(" | ".join(filter(None, [name, crate["license"], crate["repository"], ", ".join(crate["authors"])])))
        for notice in notices(crate):
            crates_by_notice[notice.strip()].append(name)
    for notice, names in crates_by_notice.items():
        print(f"\n{RULE}\n{', '.join(names)}\n{RULE}\n\n{notice}")


if __name__ == "__main__":
    main()
