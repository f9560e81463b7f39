#!/usr/bin/env bash
# Each verb's help, the manual page, and completion in real shells.
# shellcheck source=tests/deploy/common.sh
. "$(dirname "$0")/common.sh"
need groff zsh fish
kinemesh=$build/kinemesh

groff -man -ww -Tascii -rLL=200n -P-cbou "$build/help/kinemesh.1" >page 2>complaints
[[ ! -s complaints ]] || fail "$(cat complaints)"
verbs=$("$kinemesh" --help | grep -oP '^  \K[a-z]+')
[[ $verbs == *serve* ]]
for verb in $verbs; do
  example=$("$kinemesh" help "$verb" | tail -n 1)
  [[ $example == "  kinemesh $verb "* ]] || fail "$verb has no example"
  grep -qF "$example" page || fail "the manual page lacks $verb's example"
  # The parser reads all words before --help.
  read -ra words <<<"$example"
  "$kinemesh" "${words[@]:1}" --help >/dev/null
done
refuses 2 'Did you mean "serve"\?' "$kinemesh" sevre
refuses 2 'Did you mean "--script"\?' "$kinemesh" play x.kmc --scrpit=a
refuses 2 'Did you mean "--sessions"\?' "$build/kinemesh-load" --session 1

# shellcheck source=/dev/null
. "$build/help/kinemesh"
COMP_WORDS=(kinemesh sy) COMP_CWORD=1 && _kinemesh
[[ ${COMPREPLY[*]} == synth ]]
COMP_WORDS=(kinemesh synth x.kmc --di) COMP_CWORD=3 && _kinemesh
[[ ${COMPREPLY[*]} == --distance ]]

export HOME=$work
says '^--distance' fish --no-config -c "source '$build/help/kinemesh.fish'; complete -C 'kinemesh synth --di'"

cat >typist.zsh <<'END'
zmodload zsh/zpty
zpty shell zsh -f
zpty -w shell "fpath=(${(q)1} \$fpath); autoload compinit; compinit -uD; kinemesh() { print -r GOT:\$*:END; exit }"
zpty -w shell $'kinemesh sy\t--di\t'
zpty -r shell line '*GOT:[a-z]*:END*'
print -r $line
END
says 'GOT:synth --distance:END' timeout 60 zsh -f typist.zsh "$build/help"
