#!/usr/bin/env bash
# Builds and runs the library's samples against packed packages.
# usage: dotnet pack -o artifacts && samples/run.sh artifacts
set -euo pipefail
packages=$(realpath "$1")
cd "$(dirname "$0")"

# NuGet would otherwise keep using an earlier build of the same version.
cache=$(dotnet nuget locals global-packages --list | sed 's/^global-packages: //')
own=$(mktemp -d)
trap 'rm -rf "$own"' EXIT
find "$cache" -mindepth 1 -maxdepth 1 ! -name 'pilm*' -exec ln -s -t "$own" {} +

for sample in */*.csproj; do
    echo "${sample%/*}"
    dotnet run --project "$sample" -p:RestorePackagesPath="$own" -p:RestoreAdditionalProjectSources="$packages"
done
