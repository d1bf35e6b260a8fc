#!/usr/bin/python3
"""Run the docs' commands as a reader would: each ```sh block in order, page by page, in the given checkout.

Blocks marked ```console need machines or services that are not here. Of those, every option
given to pilm is checked against that command's help.
"""
import re
import subprocess
import sys
from pathlib import Path

root = Path(sys.argv[1])
for page in [root / "README.md", *sorted((root / "docs").glob("*.md"))]:
    text = page.read_text()
    for target in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / target).exists(), f"{page.name} links to the missing {target}"

    # The tests are run once, by .ci/run itself.
    script = [line for block in re.findall(r"```sh\n(.*?)```", text, re.S) for line in block.splitlines() if not line.startswith("dotnet test")]
    print(f"{page.name}: {len(script)} commands", flush=True)
    run = subprocess.run(["bash", "-euc", "\n".join(["trap 'kill $(jobs -p) 2>/dev/null || true' EXIT", *script])], cwd=root, capture_output=True, text=True, timeout=600)
    assert run.returncode == 0, f"{page.name}: {run.stdout[-1500:]}{run.stderr[-1500:]}"

    for block in re.findall(r"```console\n(.*?)```", text, re.S):
        for command, rest in re.findall(r"^pilm (\w+)(.*)", block, re.M):
            usage = subprocess.run(["pilm", command, "--help"], capture_output=True, text=True, check=True).stdout
            assert all(option in usage for option in re.findall(r"--[a-z-]+", rest)), f"{page.name}: pilm {command}{rest}"
