# shellcheck shell=bash
# What the examples share. Each is run as: EXAMPLE [weston|sway] [OPTION of cuse-drm run]...
#
# They need Debian's weston, sway, jq and libdrm-tests, and for steps.c gcc, pkgconf and libdrm-dev. To try your
# own compositor, change launch_compositor.
#
#	LOG		a file for the output of the compositor and its client
#	PATIENCE	after so many seconds without a flip, a compositor "draws nothing"; 3 by default
set -euo pipefail

examples=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
PATH=$PATH:$examples/../build/bin
compositor=weston
case ${1:-} in
weston | sway) compositor=$1 && shift ;;
'' | --*) ;;
*) echo "usage: $0 [weston|sway] [OPTION of cuse-drm run]..." >&2 && exit 2 ;;
esac
user_options=("$@")

# device OPTION...: starts the example again, on a device of its own.
device() {
	[ "${EXAMPLE_HAS_DEVICE:-}" ] && return
	# Without the desktop's runtime directory, the compositor gets a private one, where wayland-1 is free.
	unset XDG_RUNTIME_DIR
	EXAMPLE_HAS_DEVICE=1 exec cuse-drm run "$@" "${user_options[@]}" -- "$0" "$compositor"
}

# sway refuses to run as root.
as_user() {
	if [ "$(id -u)" = 0 ]; then exec cuse-drm exec --user nobody -- "$@"; else exec "$@"; fi
}

launch_compositor() {
	local command=(weston --use-pixman --no-config --idle-time=0 --socket=wayland-1)
	[ "$compositor" = sway ] && command=(sway --verbose --config /dev/null)
	type "$compositor" weston-smoke jq >/dev/null
	as_user "${command[@]}" >>"${LOG:-/dev/null}" 2>&1 &
	compositor_pid=$!
}

# Starts the compositor with a window that draws all the time.
start_compositor() {
	launch_compositor
	cuse-drm assert --wait --plane type=primary --timeout 60
	as_user env WAYLAND_DISPLAY=wayland-1 weston-smoke >>"${LOG:-/dev/null}" 2>&1 &
	await 'any(.crtcs[]; .flips > 30)'
}

card() {
	cuse-drm status --json | jq "${@:2}" ".cards[0] | $1"
}

# refreshes SECONDS: lets a few pass, and fails if no output makes them in that time.
refreshes() {
	cuse-drm wait --frames 10 --timeout "$1" 2>/dev/null
}

# await FILTER: waits until that is true of a lit card's status. No command waits for flips or for a fault.
await() {
	local deadline=$((SECONDS + 60))
	until [ "$(card "$1")" = true ]; do
		[ "$SECONDS" -lt "$deadline" ] && refreshes 60 && continue
		echo "this never came true: $1" >&2
		exit 1
	done
}

# Succeeds after 30 more flips, and fails once there has been none for $PATIENCE seconds.
keeps_drawing() {
	local first='' last='' now deadline
	while kill -0 "$compositor_pid" 2>/dev/null; do
		now=$(card '[.crtcs[].flips] | add')
		[ "$now" = "$last" ] || deadline=$((SECONDS + ${PATIENCE:-3}))
		[ "$now" -lt $((${first:=$now} + 30)) ] || return 0
		[ "$SECONDS" -le "$deadline" ] || return 1
		last=$now
		refreshes $((${PATIENCE:-3} + 1)) || return 1
	done
	return 1
}

# observe TITLE: tells how the compositor is, and what is shown.
observe() {
	local state="draws"
	keeps_drawing || state="draws nothing"
	kill -0 "$compositor_pid" 2>/dev/null || state="has ended"
	echo "$1: $compositor $state"
	outputs
}

outputs() {
	card '.outputs[] | select(.status == "connected" or .lit) | "  \(.name), id \(.id): \(.status), " +
		if .lit then "lit at \(.mode.width)x\(.mode.height)@\(.mode.hz | round)" else "dark" end +
		if .properties."link-status" == "Bad" then ", link bad" else "" end' -r
}

# steps STEP...: builds and runs steps.c, for what neither compositor does.
steps() {
	local program status=0
	program=$(mktemp)
	# shellcheck disable=SC2046 # the flags are words
	cc -o "$program" "$examples/steps.c" $(pkg-config --cflags --libs libdrm)
	"$program" "$@" || status=$?
	rm "$program"
	return $status
}
