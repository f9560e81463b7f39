#!/usr/bin/env bash
# What can be known of the Dockerfile without building it.
# shellcheck source=tests/deploy/common.sh
. "$(dirname "$0")/common.sh"
need objdump dpkg-query
release=$(grep -m 1 -oP '^FROM debian:\K[a-z]+' "$deploy/Dockerfile")
grep -qx "VERSION_CODENAME=$release" /etc/os-release || skip "the image's packages are those of Debian $release."

for library in $(objdump -p "$build/kinemesh" | awk '$1 == "NEEDED" { print $2 }'); do
  file=$(realpath "$(ldd "$build/kinemesh" | awk -v name="$library" '$1 ~ name "$" || $1 == name { print $2 == "=>" ? $3 : $1 }')")
  package=$(dpkg-query -S "*${file#/usr}" | sed -n '1s/:.*//p')
  [[ $package == libc6 ]] || grep -qw -- "$package" "$deploy/Dockerfile" ||
    fail "the image lacks $package, for $library"
done

# CMake must find every source among the files that .dockerignore lets through.
sed -n 's/^!//p' "$source/.dockerignore" >context.list
mkdir context
tar -C "$source" --exclude node_modules --exclude dist -cT context.list | tar -C context -x
cmake -S context -B context/build -G Ninja -DKINEMESH_WEB=OFF --log-level=WARNING

version=$("$build/kinemesh" --version)
grep -q "newTag: ${version#* }\$" "$deploy/kustomization.yaml" || fail "the manifests are not for $version"
