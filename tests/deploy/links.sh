#!/usr/bin/env bash
# Every relative link in the manual leads to a file, every anchor to a heading, and some link to every page and picture.
# shellcheck source=tests/deploy/common.sh
. "$(dirname "$0")/common.sh"

# prose PAGE: its lines outside fenced code.
prose() { awk '/^ *```/ { fenced = !fenced; next } !fenced' "$1"; }

# anchors PAGE, as GitHub makes them: lower case, no punctuation, hyphens for spaces, and a number on each repeat.
anchors() {
  prose "$1" | awk 'sub(/^#+ +/, "") {
    name = tolower($0); gsub(/[^a-z0-9_ -]/, "", name); gsub(/ /, "-", name)
    print seen[name]++ ? name "-" (seen[name] - 1) : name
  }'
}

# links PAGE: the targets that have no scheme, outside backquotes (\x60).
links() { prose "$1" | grep -oP '\x60[^\x60]*\x60(*SKIP)(*FAIL)|\]\(\K(?![a-z]+:)[^) ]+' || true; }

# faults PAGE...: prints each broken link, and adds the files that the others lead to to "reached".
faults() {
  local page link file
  for page; do
    while read -r link; do
      file=${page%/*}/${link%%#*}
      [[ $link != \#* ]] || file=$page
      if [[ ! -e $file ]]; then
        echo "$page: $link: no such file"
      elif [[ $link == *\#* ]] && ! grep -qxF -- "${link#*#}" <(anchors "$file"); then
        echo "$page: $link: no such heading"
      elif [[ $file != "$page" ]]; then
        echo "$file" >>"$work/reached"
      fi
    done < <(links "$page")
  done
}

cat >sample.md <<'END'
# One, two
## One, two
[a](#one-two) [b](sample.md#one-two-1) [c](https://example.com/) `[d](code)` [e](lost.md) [f](#fenced)
```
# Fenced
```
END
[[ $(faults ./sample.md) == $'./sample.md: lost.md: no such file\n./sample.md: #fenced: no such heading' ]] ||
  fail "the check itself is wrong: $(faults ./sample.md)"

cd "$source"
broken=$(faults ./README.md docs/*.md clients/*/README.md)
[[ ! $broken ]] || fail $'links are broken:\n'"$broken"
orphans=$(comm -23 <(realpath docs/*.md docs/images/* | sort) <(xargs -d '\n' realpath <"$work/reached" | sort -u))
[[ ! $orphans ]] || fail $'nothing links to:\n'"$orphans"
