#!/usr/bin/env bash
# Runs the tests that damage input files, uploads and checkpoints for many more rounds than the suite's 200.
# usage: bench/fuzz.sh [ROUNDS]
set -euo pipefail
cd "$(dirname "$0")/.."
PILM_FUZZ_ROUNDS=${1:-20000} dotnet test -c Release --filter FullyQualifiedName~FuzzTests
