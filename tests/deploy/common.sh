# shellcheck shell=bash disable=SC2034
# Sourced by the test scripts, whose one argument is the build folder. They run in a temporary folder.
set -euo pipefail
build=$(realpath "$1")
source=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
deploy=$source/deploy
PATH=$PATH:/usr/sbin:/sbin
export no_proxy='*' KINEMESH_THREADS=1 KINEMESH_MAX_LOAD=1000
work=$(mktemp -d)
cd "$work"
trap 'jobs -p | xargs -r kill 2>/dev/null || true; wait; rm -rf "$work"' EXIT

fail() {
  echo "Failed: $1" >&2
  exit 1
}

skip() {
  echo "Skipped: $1"
  exit 77
}

need() {
  local program
  for program; do command -v "$program" >/dev/null || skip "$program is not installed."; done
}

# await COMMAND...
await() {
  local deadline=$((SECONDS + 90))
  until "$@"; do
    ((SECONDS < deadline)) || fail "gave up waiting for: $*"
    sleep 0.1
  done
}

# says PATTERN COMMAND...
says() { [[ $("${@:2}" 2>&1) =~ $1 ]]; }

# refuses STATUS PATTERN COMMAND...
refuses() {
  local said status=0
  said=$("${@:3}" 2>&1) || status=$?
  [[ $status == "$1" && $said =~ $2 ]] || fail "\"${*:3}\" ended with $status, and said: $said"
}

# A certificate for 127.0.0.1 in chain.pem, with its key where HAProxy looks for it.
make_certificate() {
  openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test \
    -addext subjectAltName=IP:127.0.0.1 -keyout chain.pem.key -out chain.pem 2>/dev/null
}

# plays http://HOST:PORT/
plays() {
  printf '0 motion idle\n1 motion jump\n2 end\n' >script.txt
  "$build/kinemesh" record "${1/#http/ws}stream" --character demo --script script.txt -o frames.pc2
}

# is_welcomed_over_tls HOST:PORT. The answer to Hello names the server.
is_welcomed_over_tls() (
  coproc timeout 60 openssl s_client -quiet -no_ign_eof -verify_return_error -CAfile chain.pem -connect "$1"
  exec 3<&"${COPROC[0]}" 4>&"${COPROC[1]}"
  printf '%s\r\n' 'GET /stream HTTP/1.1' "Host: $1" 'Connection: Upgrade' 'Upgrade: websocket' \
    'Sec-WebSocket-Version: 13' 'Sec-WebSocket-Key: dGhlIHNhbXBsZSBub25jZQ==' '' >&4
  grep -q '^HTTP/1.1 101' <&3 || return
  printf '\x82\x84\0\0\0\0\x0a\x02\x08\x01' >&4
  while LC_ALL=C read -r -d . -u 3 part; do [[ $part != *'kinemesh '[0-9]* ]] || return 0; done
  return 1
)
