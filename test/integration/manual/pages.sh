# shellcheck shell=bash
# Reading the manual's pages. Source it after lib.sh.

# example PAGE PATTERN: prints the first block of code that matches. text.sh finds the calls of this, so give it
# literal words.
# shellcheck disable=SC2154 # lib.sh sets source_dir
example() {
	PATTERN=$2 awk '/^ *```/ { if (inside && block ~ ENVIRON["PATTERN"]) { printf "%s", block; found = 1; exit }
		inside = !inside; block = ""; next } { block = block $0 "\n" } END { exit !found }' "$source_dir/docs/$1"
}
