#!/usr/bin/env bash
# installed.sh BUILD
# Builds the client libraries alone, installs and moves them, and runs the example from that copy in every way that
# the manual offers.
set -euo pipefail
build=$1
source=$(cd "$(dirname "${BASH_SOURCE[0]}")/../../clients/c" && pwd)
work=$(mktemp -d)
cd "$work"
trap 'jobs -p | xargs -r kill; rm -rf "$work"' EXIT

cmake -S "$source" -B library -G Ninja -DCMAKE_BUILD_TYPE=Debug
cmake --build library
cmake --install library --prefix "$work/first"
mv first prefix
libraries=$(dirname "$(find "$work/prefix" -name libkinemesh-client.so)")
export PKG_CONFIG_PATH=$libraries/pkgconfig

fail() { echo "$1" >&2; exit 1; }
needs=$(ldd "$libraries"/libkinemesh-{client,socket}.so)
[[ ! $needs =~ glpk|cholmod|blas|lapack|not\ found ]] || fail "A library needs what it must not: $needs"
[[ ! $(ldd "$libraries/libkinemesh-client.so") =~ websockets|ssl ]] || fail "The layer without I/O links a socket library."
declared=$(grep -v '^//' prefix/include/kinemesh/client.h | grep -o 'km_client_[a-z_]*(' | tr -d '(' | sort -u)
exported=$(nm -D --defined-only --just-symbols "$libraries"/libkinemesh-{client,socket}.so | grep -v '^$\|:$' | sort)
diff <(echo "$declared") <(echo "$exported") || fail "The exported names are not those of the header."

header=(-Wall -Wextra -Wpedantic -Wpadded -Werror -fsyntax-only prefix/include/kinemesh/client.h)
cc -x c -std=c99 "${header[@]}"
c++ -x c++ -std=c++11 "${header[@]}"

cmake -S "$source/example" -B example -G Ninja "-DCMAKE_PREFIX_PATH=$work/prefix"
cmake --build example
read -ra flags < <(pkg-config --cflags --libs kinemesh-socket)
cc "$source/example/walk.c" -o example/walk-pkg-config "${flags[@]}" "-Wl,-rpath,$libraries"
[[ ! $(ldd example/walk-static) =~ kinemesh ]] || fail "The static example needs a shared library of ours."

mkfifo address
timeout 300 "$build/kinemesh" serve --port 0 --threads 1 --max-load 1000 >address &
read -r address <address
for program in walk walk-static walk-pkg-config; do
  timeout 120 "example/$program" "${address/http/ws}stream" | tee output
  grep -qx 'arrived at 0.5, 1.5' output
done
