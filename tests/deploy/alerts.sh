#!/usr/bin/env bash
# The alert rules pass their unit tests, and ask only for series that a real cluster has.
# shellcheck source=tests/deploy/common.sh
. "$(dirname "$0")/common.sh"
need promtool haproxy curl
rules=$deploy/prometheus/alerts.yml cases=$source/tests/deploy/alerts_test.yml

promtool check config "$deploy/prometheus/prometheus.yml"
promtool test rules "$cases"
diff <(grep -oP 'alert: \K\w+' "$rules" | sort) <(grep -oP -- '- alertname: \K\w+' "$cases" | sort -u) ||
  fail "every alert needs a case in which it fires"

"$deploy/cluster" --servers 1 --build "$build" --state state &
await test -s state/address
curl -sSf "127.0.0.1:$(<state/server-1/port)/metrics" "127.0.0.1:$(<state/proxy-1/inside-port)/metrics" >metrics
sed -E 's/job="[^"]*"(, )?//g; s/\{\}//g' "$rules" | grep -oP '\b(kinemesh|haproxy|process)_\w+(\{.*?\})?' >wanted
while read -r series; do
  grep -qP "^\\Q$series\\E[ {]" metrics || fail "nothing exports $series"
done <wanted
