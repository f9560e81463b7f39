#!/usr/bin/env bash
# Runs the proxies' pod script in a network of its own, where dnsmasq stands for cluster DNS, and servers come,
# change address and go as pods do.
if [[ ! ${IS_UNSHARED:-} ]] && unshare --map-root-user --net --mount true 2>/dev/null; then
  IS_UNSHARED=yes exec unshare --map-root-user --net --mount "$0" "$@"
fi
# shellcheck source=tests/deploy/common.sh
. "$(dirname "$0")/common.sh"
[[ ${IS_UNSHARED:-} ]] || skip "this user cannot make a network namespace."
need haproxy dnsmasq ip curl openssl
export DOMAIN=kinemesh.svc.cluster.local

ip link set lo up
echo 'nameserver 127.0.0.1' >resolv.conf
mount --bind resolv.conf /etc/resolv.conf
echo "127.0.2.1 kinemesh-proxy-1.$DOMAIN" >hosts
dnsmasq --no-daemon --conf-file=/dev/null --no-resolv --no-hosts "--addn-hosts=$work/hosts" --local=/local/ 2>dns.log &
dns=$!
await getent hosts "kinemesh-proxy-1.$DOMAIN"

declare -A pods
# start_pod NUMBER ADDRESS
start_pod() {
  "$build/kinemesh" serve --host "$2" &
  pods[$1]=$!
  echo "$2 kinemesh-$1.kinemesh.$DOMAIN" >>hosts
  kill -HUP $dns
}

delete_pod() {
  kill "${pods[$1]}"
  wait "${pods[$1]}"
  sed -i "/ kinemesh-$1\./d" hosts
  kill -HUP $dns
}

# shows SERVER STATUS
shows() { [[ $(curl -s '127.0.0.1:8404/stats;csv' | grep "^sessions,$1," | cut -d, -f18,37) =~ ^$2 ]]; }

make_certificate
mkdir config
cp "$deploy"/{haproxy.cfg,proxy-config,kubernetes/start-proxy} config
TMPDIR=$work PROXY_NAME=kinemesh-proxy-0 MOST_SERVERS=32 PROXY_BIND=:8443 PROXY_INSIDE_BIND=:8404 \
  PROXY_CERTIFICATE=chain.pem config/start-proxy 2>proxy.log &
await curl -sf -o /dev/null 127.0.0.1:8404/healthz

echo "The first pod and the last that there can be are found."
start_pod 0 127.0.1.1
start_pod 31 127.0.1.2
await shows server-1 UP,L7OK
await shows server-32 UP,L7OK
is_welcomed_over_tls 127.0.0.1:8443

echo "One that is scaled away is forgotten, and one that is replaced is followed."
delete_pod 31
await shows server-32 MAINT
delete_pod 0
await shows server-1 '(DOWN|MAINT)'
start_pod 0 127.0.1.3
await shows server-1 UP,L7OK
is_welcomed_over_tls 127.0.0.1:8443
