# shellcheck shell=bash
# bash completion for cuse-drm. It asks the command itself for commands, options, profiles and connectors.

# _cuse_drm_offer COMPGEN-OPTION...: adds what begins like the word at the cursor.
_cuse_drm_offer() {
	mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen "$@" -- "$current")
}

_cuse_drm_offer_files() {
	compopt -o filenames 2>/dev/null
	_cuse_drm_offer "${1:--f}"
}

_cuse_drm_offer_connectors() {
	_cuse_drm_offer -W "$("$program" status --timeout 1 2>/dev/null | sed -n 's/^  output \([A-Za-z0-9-]*\) .*/\1/p')"
}

_cuse_drm_offer_inputs() {
	_cuse_drm_offer -W "keyboard mouse relative-mouse touchscreen touchpad lid"
	_cuse_drm_offer_files
}

# _cuse_drm_value OPTION WHAT-HELP-CALLS-ITS-VALUE
_cuse_drm_value() {
	case "$1 $2" in
	--profile\ *)
		_cuse_drm_offer -W "$("$program" profiles | sed -n 's/^\([a-z0-9-]*\) .*/\1/p')"
		_cuse_drm_offer_files
		;;
	--input\ *) _cuse_drm_offer_inputs ;;
	"--output NAME") _cuse_drm_offer_connectors ;;
	--user\ * | --owner\ *) _cuse_drm_offer -u ;;
	--group\ *) _cuse_drm_offer -g ;;
	*\ DIR) _cuse_drm_offer_files -d ;;
	*\ FILE | *\ PATH) _cuse_drm_offer_files ;;
	*\|*) _cuse_drm_offer -W "${2//|/ }" ;;
	esac
}

# _cuse_drm_program INDEX: completes CMD, which begins at that word.
_cuse_drm_program() {
	if declare -F _command_offset >/dev/null; then
		_command_offset "$1"
	elif [ "$1" = "$COMP_CWORD" ]; then
		_cuse_drm_offer -c
	else
		_cuse_drm_offer_files
	fi
}

_cuse_drm() {
	local program=$1 current=$2 option=$3 command=${COMP_WORDS[1]} help value i
	COMPREPLY=()

	if [ "$COMP_CWORD" = 1 ] || [ "$command" = help ]; then
		_cuse_drm_offer -W "$("$program" --help | sed -n '/^Commands:/,/^$/s/^  \([a-z-]*\) .*/\1/p') --help --version"
		return 0
	fi
	for ((i = 2; i < COMP_CWORD; i++)); do
		if [[ ${COMP_WORDS[i]} = -- && $command =~ ^(run|exec|hunt)$ ]]; then
			_cuse_drm_program $((i + 1))
			return 0
		fi
	done

	help=$("$program" help "$command" 2>/dev/null) || return 0
	[ "$option" != = ] || option=${COMP_WORDS[COMP_CWORD - 2]}
	value=$(awk -v option="$option" '$1 == option && /^  --[a-z-]+ [^ ]/ { print $2 }' <<<"$help")
	if [ -n "$value" ]; then
		_cuse_drm_value "$option" "$value"
	elif [[ $current = -* ]]; then
		# A fault's own options stand in brackets behind its name.
		_cuse_drm_offer -W "$(grep -oE '^  --[a-z-]+|\[--[a-z-]+' <<<"$help" | tr -d '[ ' | awk '!seen[$0]++')"
	else
		case $command:$option in
		run:* | exec:* | hunt:*) _cuse_drm_program "$COMP_CWORD" ;;
		screenshot:* | expect:*) _cuse_drm_offer_files ;;
		plug:* | unplug:* | fault:link-bad | fault:bad-edid) _cuse_drm_offer_connectors ;;
		input:input) _cuse_drm_offer -W "type key move click drag scroll touch swipe lid replay plug unplug" ;;
		input:scroll) _cuse_drm_offer -W "up down left right" ;;
		input:lid) _cuse_drm_offer -W "close open" ;;
		input:replay) _cuse_drm_offer_files ;;
		input:plug) _cuse_drm_offer_inputs ;;
		seat:*) _cuse_drm_offer -W "leave return" ;;
		fault:fault) _cuse_drm_offer -W "$(sed -n '/^Faults:/,/^$/s/^  \([a-z-]*\) .*/\1/p' <<<"$help")" ;;
		esac
	fi
	return 0
}

complete -F _cuse_drm cuse-drm
