#!/usr/bin/python3
"""Check deploy/ as far as can be done without a container engine: each file parses, and names only what exists."""
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import yaml

pilm, deploy = sys.argv[1], Path(__file__).resolve().parent.parent / "deploy"
compose = yaml.safe_load((deploy / "compose.yaml").read_text())
service, budget, nodes = yaml.safe_load_all((deploy / "kubernetes.yaml").read_text())
unit = (deploy / "pilm-node.service").read_text()

pod = nodes["spec"]["template"]
assert service["spec"]["selector"] == budget["spec"]["selector"]["matchLabels"] == nodes["spec"]["selector"]["matchLabels"] == pod["metadata"]["labels"]
assert nodes["spec"]["serviceName"] == service["metadata"]["name"]
assert (deploy.parent / re.search(r"dotnet publish (\S+)", (deploy / "Dockerfile").read_text())[1]).is_dir()

container = pod["spec"]["containers"][0]
assert container["args"][container["args"].index("--bind") + 1] == "0.0.0.0:4053"
assert container["resources"]["limits"]["memory"] == container["resources"]["requests"]["memory"]
assert all("mem_limit" in entry for entry in compose["services"].values())
sharing = [entry for entry in compose["services"].values() if entry["image"] == "pilm"]
assert [("build" in entry, entry["pull_policy"]) for entry in sharing] == [(True, "build"), (False, "never"), (False, "never")]

commands = [entry["command"] for entry in compose["services"].values() if "command" in entry]
commands += [container["args"], re.search(r"ExecStart=\S+ (.*)", unit)[1].split()]
assert len(commands) == 5
for secret in ("ca-key.pem", "certs/token", "deploy/certs/database/ca-key.pem"):
    subprocess.run(["git", "check-ignore", "-q", secret], cwd=deploy.parent, check=True)
assert {"**/certs", "**/*.pem"} <= set((deploy.parent / ".dockerignore").read_text().split())
assert "sslmode=verify-full" in compose["x-node"]["environment"]["PILM_STORE"]
for command in commands:
    assert "--strict" in command
    # With all options accepted, the first thing that a node misses is its certificate.
    words = [re.sub(r"\$\(POD\)|\$\{PILM_HOST\}", "node", word) for word in command]
    run = subprocess.run([pilm, *words, "--store", "sqlite:unused.db"], capture_output=True, text=True, timeout=60)
    assert run.returncode == 2 and "cannot be used as a certificate" in run.stderr, (words, run.stderr)

with tempfile.TemporaryDirectory() as scratch:
    local = Path(scratch, "pilm-node.service")
    local.write_text(unit.replace("/opt/pilm/pilm", pilm))
    subprocess.run(["systemd-analyze", "verify", local], check=True)
print("deploy/ is consistent")
