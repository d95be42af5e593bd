"""A version stands for one set of numbers, and a soname for one layout of the public types.

tests/releases/VERSION.json records both. After raising the version in CMakeLists.txt, or before
that version is released, `python3 tests/test_release.py` writes its record.
"""
import json
import re
import subprocess
import sys
import zlib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
RELEASES = ROOT / "tests/releases"
VERSION = re.search(r"project\(geesim\s+VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[1]


def declarations(header):
    """The words of each struct, class, enum and alias, which comments and spacing do not touch."""
    code = re.sub(r'(?s)"(?:\\.|[^"\\\n])*"|//[^\n]*|/\*.*?\*/', " ", header)
    found, end = {}, 0
    for start in re.finditer(r"\b(?:struct|class|union|enum|using) (\w+)[\w\s:,]*[{=]", code):
        if start.start() < end:
            continue
        end = code.index(";", start.end())
        while code.count("{", start.start(), end) != code.count("}", start.start(), end):
            end = code.index(";", end + 1)
        words = re.findall(r"\w+|\S", code[start.start():end])
        found[words[2] if start[1] == "class" else start[1]] = " ".join(words)
    return found


def present_state():
    revision = re.search(r"numerics_revision = (\d+)", (ROOT / "support/version.hpp").read_text())
    return {"numerics_revision": int(revision[1]),
            "types": {f"{header.name}: {name}": f"{zlib.crc32(words.encode()):08x}"
                      for header in sorted((ROOT / "include/geesim").glob("*.hpp"))
                      for name, words in declarations(header.read_text()).items()}}


def test_a_layout_is_told_from_its_comments_and_spacing():
    header = ("class W;\nenum class E : int { a, b };\nusing V = std::variant<int, char>;\n"
              "struct S {\n  int a = 0;  ///< {\n  struct T { char c; } t;\n  bool b;\n};\n")
    known = declarations(header)
    assert list(known) == ["E", "V", "S"]
    assert declarations(header.replace("///< {", "// New words.").replace("\n  ", "\n")) == known
    for old, new, name in [("bool b;", "bool b; int c;", "S"), ("char c", "long c", "S"),
                           ("a, b", "b, a", "E"), ("char>", "long>", "V")]:
        changed = declarations(header.replace(old, new))
        assert [key for key in known if changed[key] != known[key]] == [name]


def test_the_numbers_and_the_public_types_are_those_of_this_version():
    record = RELEASES / f"{VERSION}.json"
    assert record.exists(), f"{VERSION} is a new version: run python3 tests/test_release.py"
    assert present_state() == json.loads(record.read_text()), (
        f"this is no longer geesim {VERSION}: raise the version, then run this file with python3")


def test_versions_with_one_soname_agree_on_their_types():
    types = present_state()["types"]
    assert "estimator.hpp: Fit" in types
    for record in RELEASES.glob(VERSION.rpartition(".")[0] + ".*.json"):
        assert json.loads(record.read_text())["types"].items() <= types.items(), (
            f"a type has changed since {record.stem}: raise the second number of the version")


if __name__ == "__main__":
    if subprocess.run(["git", "tag", "--list", VERSION, f"v{VERSION}"], cwd=ROOT,
                      capture_output=True).stdout:
        sys.exit(f"{VERSION} is released, and its record stays: raise the version first")
    RELEASES.mkdir(exist_ok=True)
    (RELEASES / f"{VERSION}.json").write_text(json.dumps(present_state(), indent=1) + "\n")
