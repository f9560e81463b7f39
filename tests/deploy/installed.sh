#!/usr/bin/env bash
# Installs the server, has systemd judge its unit, and runs the unit's command as the unit would.
# shellcheck source=tests/deploy/common.sh
. "$(dirname "$0")/common.sh"
need systemd-analyze strace curl

DESTDIR=$work/package cmake --install "$build" --component server --prefix /usr
grep -q '^ExecStart="/usr/bin/kinemesh" ' package/usr/lib/systemd/system/kinemesh.service
package/usr/bin/kinemesh --version

cmake --install "$build" --component server --prefix prefix
unit=$work/prefix/lib/systemd/system/kinemesh.service
complaints=$(systemd-analyze verify "$unit" 2>&1 | grep kinemesh) && fail "$complaints"
systemd-analyze security --offline=true --threshold=14 --no-pager "$unit" | tail -n 1
prefix/share/kinemesh/proxy-config 127.0.0.1:1 | grep -c 'server-1 127.0.0.1:1$'

setting() { sed -n "s/^$1=//p" "$unit"; }
cp prefix/share/kinemesh/server.yaml .
head -c 32 /dev/urandom | base64 >key
mapfile -t command < <(setting ExecStart | sed "s|/etc/kinemesh|$work|; s|%d|$work|" | xargs printf '%s\n')
strace -f -o calls env "$(setting Environment)" KINEMESH_PORT=0 KINEMESH_GUESTS=player "${command[@]}" >address 2>log &
await test -s address
read -r server _ <calls
trap 'kill "$server" 2>/dev/null || true; wait; rm -rf "$work"' EXIT
plays "$(<address)"
if grep -q '^KINEMESH_WEB:BOOL=ON' "$build/CMakeCache.txt"; then
  curl -sSf "$(<address)" | cmp - "$build/web/index.html"
fi
curl -sSf -o /dev/null "$(<address)metrics"
kill -HUP "$server"
await grep -q '"event": \?"reloaded"' log
kill -TERM "$server"
wait $!

# The system calls in some of systemd's groups.
members() {
  local name
  for name; do
    # shellcheck disable=SC2046
    if [[ $name == @* ]]; then members $(systemd-analyze syscall-filter "$name" | grep -oP '^ +\K[@\w-]+'); else echo "$name"; fi
  done
}
read -ra allowed < <(setting SystemCallFilter | head -n 1)
read -ra excepted < <(setting SystemCallFilter | tail -n 1)
read -ra denied < <(setting SystemCallFilter | sed -n 's/^~//p')
{
  comm -23 <(members "${allowed[@]}" | sort -u) <(members "${denied[@]}" | sort -u)
  members "${excepted[@]}"
} | sort -u >permitted
# OpenBLAS hints at where its memory should be, and does not look at the answer.
forbidden=$(grep -oP '^\d+ +\K\w+(?=\()' calls | sort -u | comm -23 - permitted | grep -vx mbind) &&
  fail "the unit forbids $forbidden"
grep -q accept4 calls
