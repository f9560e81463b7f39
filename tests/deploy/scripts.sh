#!/usr/bin/env bash
# The cluster and proxy-config as a user meets them: TLS, mistakes, and a cluster that is killed.
# shellcheck source=tests/deploy/common.sh
. "$(dirname "$0")/common.sh"
need haproxy curl openssl shellcheck
cluster=("$deploy/cluster" --build "$build")

(cd "$source" && shellcheck -x deploy/{cluster,proxy-config,kubernetes/start-proxy} tests/{deploy,support}/*.sh)

haproxy -dW -c -f "$deploy/haproxy.cfg"
"$deploy/proxy-config" 127.0.0.1:1 '[::1]:2' localhost:3 >three.cfg
PROXY_USER=root haproxy -dW -c -f three.cfg
[[ $(grep -c '^ *server ' three.cfg) == 9 ]] || fail "each of three backends should have three servers"
for address in host host: :80 host:port 'host:80 backup' $'host:80\nglobal'; do
  refuses 2 'is not HOST:PORT' "$deploy/proxy-config" "$address"
done

refuses 2 'must be 1 to 99' "${cluster[@]}" --servers 0
refuses 2 'is unknown' "${cluster[@]}" --server 2
refuses 1 'not an empty folder' "${cluster[@]}" --state .
refuses 1 'did not start.*missing.kmc' "${cluster[@]}" missing.kmc
refuses 1 'HAProxy did not start.*missing.pem' env PROXY_CERTIFICATE=missing.pem "${cluster[@]}" --servers 1
refuses 1 'no cluster is running' "$deploy/cluster" kill . 1

make_certificate
PROXY_CERTIFICATE=chain.pem "${cluster[@]}" --servers 2 --state state &
await test -s state/address
address=$(<state/address)
says '^ok$' curl -sS --cacert chain.pem "${address}healthz" || fail "there is no TLS at $address"
is_welcomed_over_tls "127.0.0.1:$(<state/proxy-1/port)"
! curl -s "${address/https/http}healthz" || fail "the TLS port speaks plain HTTP"
[[ $(stat -c %a state/key) == 600 ]] || fail "others can read the key"

refuses 1 'HAProxy did not start' "${cluster[@]}" --servers 1 --port "$(<state/proxy-1/port)"
refuses 2 'there is no server "3"' "$deploy/cluster" kill state 3
refuses 1 'running already' "$deploy/cluster" start state 1
"$deploy/cluster" kill state 1
refuses 1 'is not running' "$deploy/cluster" drain state 1
refuses 1 'did not start.*threads' "$deploy/cluster" start state 1 --threads many
"$deploy/cluster" start state 1

kill -KILL "$(<state/pid)"
for port in state/*/port; do
  await says '^000$' curl -s -o /dev/null -w '%{http_code}' "127.0.0.1:$(<"$port")/"
done
await says 'Failed to connect' curl -sS "$address"
