#!/bin/bash
# The manual's links lead somewhere, and its first pages have no example that goes untested.
# shellcheck disable=SC2016 # the backticks are Markdown's
# shellcheck source=test/harness/lib.sh
. "$(dirname "$0")/../../harness/lib.sh"
# shellcheck source=test/integration/manual/pages.sh
. "$source_dir/test/integration/manual/pages.sh"

# prose FILE: all but the fenced code.
prose() {
	awk '/^ *```/ { inside = !inside; next } !inside' "$1"
}

test_links() {
	local page link target
	cd "$source_dir"
	# Headings become anchors as on GitHub.
	for page in *.md docs/*.md; do
		prose "$page" | sed -n 's/^##* //p' | tr 'A-Z ' 'a-z-' | tr -cd 'a-z0-9_\n-' | sed "s|^|$page#|"
	done >"$scratch/anchors"
	for page in *.md docs/*.md; do
		for link in $(prose "$page" | grep -o ']([^)]*)' | sed 's/^](//; s/)$//; /^https\?:/d'); do
			case $link in
			'#'*) target=$page$link ;;
			../*) target=${link#../} ;;
			*) target=${page%"${page##*/}"}$link ;;
			esac
			[ -e "$target" ] || grep -qxF -- "$target" "$scratch/anchors" || echo "$page: $link"
		done
	done >"$scratch/broken"
	assert_lacks "$scratch/broken" .
}

test_every_page_is_listed_and_every_mention_exists() {
	local page
	cd "$source_dir"
	for page in docs/*.md; do
		assert_contains <(sed -n '/^## \(Guides\|Reference\)/,/^## /p' README.md) "\\($page\\)"
	done
	grep -rIohE 'docs/[a-z-]+\.md' ./*.md Containerfile backend cuse-drm docs examples ioctl objects test tools |
		sort -u | xargs ls >/dev/null
}

test_every_example_is_run() {
	local guides page pattern block
	guides=$(sed -n '/^## Guides/,/^## /s/.*](docs\/\(.*\))\:.*/\1/p' "$source_dir/README.md" | grep .)
	grep -rhoE "\bexample [A-Za-z./-]+\.md ('[^']*'|[^ ;)]+)" "$source_dir/test/integration" | tr -d "'" |
		while read -r _ page pattern; do
			example "$page" "$pattern" || fail "$page has no example with /$pattern/"
			printf '\0'
		done >tested
	mapfile -d '' tested <tested

	for page in ../README.md $guides; do
		awk '/^ *```/ { if (inside) printf "%c", 1; inside = !inside; next } inside' "$source_dir/docs/$page" >blocks
		[ -s blocks ] || fail "$page has no example"
		while IFS= read -r -d $'\1' block; do
			for pattern in "${tested[@]}"; do
				[ "$pattern" != "$block" ] || continue 2
			done
			fail "no test runs this example of $page: $block"
		done <blocks
		# A command must not stand where `example` does not look.
		prose "$source_dir/docs/$page" >text
		assert_lacks text $'^(    |\t|~~~)|`([A-Z_]+=[^ `]* )*(cuse-drm|python3|sudo|apt) '
	done
}

run_case "$@"
