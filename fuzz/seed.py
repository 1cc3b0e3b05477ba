#!/usr/bin/env python3
"""Fills corpus/ with seeds for each fuzz target, made from the sample programs. Usage: seed.py FBSCOPE"""

import gzip
import json
import re
import struct
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
CASES = HERE.parent / "samples/programs/cases"


def output_of(*command: object, stdin: bytes = b"") -> bytes:
    return subprocess.run([str(word) for word in command], input=stdin, capture_output=True).stdout


def save(target: str, name: str, contents: bytes) -> Path:
    path = HERE / "corpus" / target / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(contents)
    return path


def plain_records(capture: bytes) -> bytes:
    """A .fbcap as the `fbcap` target takes it."""
    records, offset = b"", 12
    while offset < len(capture) - 16:
        kind, length = struct.unpack_from("<cI", capture, offset)
        records += b"REC" + kind + output_of("zstd", "-dc", stdin=capture[offset + 9 : offset + 9 + length])[:6000]
        offset += 9 + length
    return records


def seed(fbscope: str, name: str, api: str, work: Path) -> None:
    program, text, trace, zipped = (work / (name + suffix) for suffix in ("", ".ron", ".trace", ".gz"))
    output_of("cc", "-g", CASES / f"{name}.c", "-o", program, "-lEGL", "-lGLESv2" if api == "gles" else "-lGL")
    capture = save("captures", f"{name}.fbcap", b"")
    output_of(fbscope, "run", "--quiet", "-o", capture, "--", program, "fixed")
    save("fbcap", name, plain_records(capture.read_bytes()))

    output_of(fbscope, "convert", "--redact", capture, text)
    save("ron", name, re.sub(rb"extensions: \[.*?\]", b"extensions: []", text.read_bytes()))
    for number, source in enumerate(re.findall(r'"#version.*?"', text.read_text())):
        save("glsl", f"{name}-{number}", json.loads(source).encode())

    output_of("apitrace", "trace", "-a", "egl", "-o", trace, program, "fixed")
    output_of("apitrace", "repack", "--zlib", trace, zipped)
    save("apitrace", name, gzip.decompress(zipped.read_bytes()))
    save("apitrace", f"{name}.trace", trace.read_bytes())


def main() -> None:
    with tempfile.TemporaryDirectory() as work:
        for case in json.loads((CASES / "cases.json").read_text()):
            seed(sys.argv[1], case["name"], case["api"], Path(work))
    for tests in (HERE.parent / "replayer/glsl/tests").glob("*.rs"):
        for number, source in enumerate(re.findall(r'"([^"]*void main[^"]*)"', tests.read_text())):
            save("glsl", f"{tests.stem}-{number}", source.replace("\\n", "\n").encode())


if __name__ == "__main__":
    main()
