#!/usr/bin/env bash
# usage: built.sh BUILD MANIFEST
# Prints the path of the manifest's character. Many tests play the same captures, so it is built only if the program
# or a file beside the manifest is newer.
set -euo pipefail
program=$1/kinemesh
character=$1/tests/built/$(realpath "$2" | cksum | cut -d ' ' -f 1).kmc
mkdir -p "$1/tests/built"
exec 9>"$character.lock"
flock 9
if [[ ! -f $character || -n $(find "$program" "$(dirname "$2")" -newer "$character" -print -quit) ]]; then
  "$program" build "$2" -o "$character" >&2
fi
printf %s "$character"
