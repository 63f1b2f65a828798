"""The two steps of scripts/package that a shell does badly.

licences FILE     writes the licences of all that the binary contains
archive FOLDER    makes the plain archive from the wheel in FOLDER
"""

import json
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections import defaultdict
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[1]
NOTICE = re.compile(r"(licen[cs]e|copying|copyright|notice|unlicense)", re.IGNORECASE)
NOT_SHIPPED = {"tests", "test", "docs", "examples", "benches", ".github"}
COMPLETIONS = {
    "bash": "chargesite.bash",
    "zsh": "_chargesite",
    "fish": "chargesite.fish",
    "elvish": "chargesite.elv",
    "powershell": "chargesite.ps1",
}
HEAD = """\
chargesite is licensed under MIT or Apache-2.0, as you choose. The program also contains
the packages below, Rust's standard library (MIT or Apache-2.0), SQLite (public domain) and,
on Linux, GCC's C++ library (GPL-3.0 with the GCC Runtime Library Exception, which sets no
condition on this program).
"""


def output(*command: str | Path) -> str:
    return subprocess.check_output(command, cwd=ROOT, encoding="utf-8")


def contained() -> list[dict[str, Any]]:
    """The packages that are linked into the binary on this system."""
    tree = "cargo tree --locked --edges normal,no-proc-macro --prefix none"
    linked = {tuple(line.split()[:2]) for line in output(*tree.split()).splitlines()}
    host = output("rustc", "--print", "host-tuple").strip()
    query = f"cargo metadata --locked --format-version 1 --filter-platform {host}"
    packages = json.loads(output(*query.split()))["packages"]
    return [own for own in packages if (own["name"], "v" + own["version"]) in linked]


def notices(folder: Path) -> list[Path]:
    """A package's licence files, with those of any C code that it bundles."""
    found = folder.glob("*") if folder == ROOT else folder.rglob("*")
    return sorted(
        path
        for path in found
        if path.is_file()
        and path.suffix not in (".rs", ".toml", ".py")
        and (NOTICE.search(path.name) or NOTICE.match(path.parent.name))
        and NOT_SHIPPED.isdisjoint(path.relative_to(folder).parts)
    )


def licences(file: Path) -> None:
    lines, users = [HEAD], defaultdict[str, list[str]](list)
    for package in contained():
        name, folder = package["name"], Path(package["manifest_path"]).parent
        authors = "; ".join(own.split(" <")[0] for own in package["authors"])
        terms = package["license"] or "see below"
        credit = f", by {authors}" if authors else ""
        lines.append(f"{name} {package['version']}: {terms}{credit}")
        for path in notices(folder):
            text = path.read_text("utf-8", errors="replace").strip()
            users[text].append(f"{name}: {path.relative_to(folder).as_posix()}")
    for text, names in users.items():
        lines += ["", "=" * 80, *names, "=" * 80, text]
    file.write_text("\n".join(lines) + "\n", "utf-8")


def archive(folder: Path) -> None:
    (wheel,) = folder.glob("*.whl")
    project, version, *_, platform = wheel.stem.split("-")
    name = f"{project}-{version}-{platform}"
    with tempfile.TemporaryDirectory() as work, zipfile.ZipFile(wheel) as packed:
        content = Path(work, name)
        (content / "completions").mkdir(parents=True)
        (script,) = (own for own in packed.namelist() if ".data/scripts/" in own)
        binary = content / Path(script).name
        binary.write_bytes(packed.read(script))
        binary.chmod(0o755)
        (content / "LICENSES.txt").write_bytes(packed.read("chargesite/LICENSES.txt"))
        for shell, file in COMPLETIONS.items():
            text = output(binary, "completions", shell)
            (content / "completions" / file).write_text(text, "utf-8", newline="\n")
        for file in ("README.md", "LICENSE-MIT", "LICENSE-APACHE"):
            shutil.copy(ROOT / file, content)
        for manual in ("docs", "models"):
            shutil.copytree(ROOT / manual, content / manual)
        kind = "zip" if sys.platform == "win32" else "gztar"
        shutil.make_archive(str(folder / name), kind, work, name)


if __name__ == "__main__":
    {"licences": licences, "archive": archive}[sys.argv[1]](Path(sys.argv[2]))
