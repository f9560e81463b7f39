#!/bin/sh
# usage: run.sh BUILD_FOLDER SCRIPT [CHARACTER.kmc]
#
# Runs one of this folder's scripts in a copy of clients/godot, beside a server of the demo character or the one given.
# A script whose name holds "pixels" runs under Xvfb, and the others run headless.
set -eu
build=$(cd "$1" && pwd)
script=$2
character=${3:-$build/demo.kmc}
here=$(cd "$(dirname "$0")" && pwd)
scratch=$(mktemp -d)
started=
# Load is measured by the wall clock, so a busy machine must not make a server refuse anyone.
export KINEMESH_MAX_LOAD=1000

# A script's own servers each have a file in pids/ while they run. Some are left only if Godot has crashed.
clean_up() {
    [ -z "$started" ] || kill $started || true
    for pid in $(ls "$scratch/pids"); do
        kill -KILL "$pid" || true
    done
    wait
    rm -rf "$scratch"
}
mkdir "$scratch/pids"
trap clean_up EXIT
trap 'exit 1' INT TERM

cp -R "$here/../../clients/godot" "$scratch/project"
cp -R "$here" "$scratch/project/tests"

# usage: await PID LOG PATTERN. Prints the first match, once that process has written it.
await() {
    tries=0
    until grep -s -m 1 -o "$3" "$2"; do
        tries=$((tries + 1))
        if [ $tries -gt 600 ] || ! kill -0 "$1"; then
            cat "$2" >&2
            exit 1
        fi
        sleep 0.1
    done
}

"$build/kinemesh" serve "$character" --port 0 --threads 1 >"$scratch/server.log" 2>&1 &
started=$!
url=$(await $! "$scratch/server.log" 'http://[0-9.:]*')

set -- --path "$scratch/project" --script "res://tests/$script"
case $script in
*pixels*)
    Xvfb -displayfd 1 -nolisten tcp -screen 0 1280x720x24 >"$scratch/xvfb.log" 2>&1 &
    started="$started $!"
    DISPLAY=:$(await $! "$scratch/xvfb.log" '^[0-9][0-9]*$')
    export DISPLAY
    set -- godot3 --audio-driver Dummy --resolution 320x240 "$@"
    ;;
*) set -- godot3-server "$@" ;;
esac
status=0
env -u LC_ALL LANG=en_US.UTF-8 XDG_DATA_HOME="$scratch" XDG_CONFIG_HOME="$scratch" XDG_CACHE_HOME="$scratch" \
    KINEMESH_URL="$url" KINEMESH_BUILD="$build" KINEMESH_SOURCE="$here/../.." KINEMESH_SCRATCH="$scratch" \
    timeout 400 "$@" >"$scratch/godot.log" 2>&1 || status=$?
cat "$scratch/godot.log"

# Godot exits with 0 after a script's error, and reports leaks only in its log. Before its banner, Debian's
# headless build always complains of a folder. A script names the errors that it provokes in the engine.
sed -n 's/^allowed: //p' "$scratch/godot.log" >"$scratch/allowed"
[ $status -eq 0 ] && grep -q '^finished with 0 failures' "$scratch/godot.log" &&
    ! sed -n '/^Godot Engine/,$p' "$scratch/godot.log" | grep -v -F -f "$scratch/allowed" | grep -q 'ERROR\|leaked'
