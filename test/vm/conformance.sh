#!/bin/bash
# The conformance suite at both doors, as a 64-bit and a 32-bit program. It runs inside the VM:
# test/vm/boot test/vm/conformance.sh [PATTERN...]
# shellcheck source=test/vm/guest.sh
. "$(dirname "$0")/guest.sh"
suite=$build_dir/test/conformance/conformance
device=(--profile "$source_dir/test/conformance/device.json")
reports=/run/job/output # which `boot --output` keeps

# The reports say what failed. The suite mostly waits for vblank, so the doors are tested side by side.
cuse-drm run "${device[@]}" -- "$suite" "$@" >$reports/socket64.tap &
socket64=$!
cuse-drm run "${device[@]}" -- "${suite}32" "$@" >$reports/socket32.tap &
socket32=$!

modprobe cuse
serve "${device[@]}" --mode 666
cuse-drm exec -- "$suite" "$@" >$reports/cuse64.tap || true
cuse-drm exec -- "${suite}32" "$@" >$reports/cuse32.tap || true
stop
wait "$socket64" "$socket32" || true

assert_lacks daemon.log 'cuse-drm exec'
cd $reports
failures=0
for report in {socket,cuse}{64,32}.tap; do
	echo "$report: $(tail -n 1 "$report")"
	grep -Eq '^# [1-9][0-9]* passed, 0 failed, 0 skipped$' "$report" && continue
	grep -Ev '^ok [^#]*$' "$report" || true
	failures=$((failures + 1))
done
assert_equal $failures 0 "the number of runs with failed or skipped tests"
diff -u socket64.tap cuse64.tap
diff -u socket32.tap cuse32.tap
