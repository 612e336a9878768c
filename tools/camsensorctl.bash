# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# Completion for camsensorctl. Commands and options come from its --help, and cameras, modes and
# controls from the daemon, so there is no second list to keep in step.

# Offers the lines of standard input. Not compgen -W, which would expand names from files.
_camsensorctl_offer() {
	local word

	while IFS= read -r word; do
		[[ $word && $word == "$cur"* ]] && COMPREPLY+=("$(printf %q "$word")${1-}")
	done
}

_camsensorctl_ask() {
	"$program" "${globals[@]}" "$@" 2>/dev/null
}

# The first column of a table, without its heading and a mode's mark.
_camsensorctl_column() {
	_camsensorctl_ask "$@" | sed -E '/^(    |refused:)/d; 1d; s/^[* ] //; s/ .*//'
}

_camsensorctl_files() {
	compopt -o filenames 2>/dev/null
	mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -f -- "$cur")
}

_camsensorctl_models() {
	_camsensorctl_offer < <(_camsensorctl_column models)
	_camsensorctl_files
}

# The arguments of a command that takes a camera first.
_camsensorctl_camera_arguments() {
	local command=$1 camera=()
	shift

	if (($# == 0)); then
		_camsensorctl_offer < <(_camsensorctl_column list)
	elif _camsensorctl_column list | grep -qxF -- "$1"; then
		camera=("$1")
	fi

	case $command in
	set-mode) _camsensorctl_offer < <(_camsensorctl_column modes "${camera[@]}") ;;
	get) _camsensorctl_offer < <(_camsensorctl_column get "${camera[@]}") ;;
	set)
		_camsensorctl_offer '=' < <(_camsensorctl_column get "${camera[@]}")
		[[ ${COMPREPLY[0]-} == *= ]] && compopt -o nospace 2>/dev/null
		;;
	sync) _camsensorctl_offer < <(printf '%s\n' off source sink external) ;;
	capture | snapshot | doctor | save | write) _camsensorctl_files ;;
	esac
}

_camsensorctl() {
	local program=$1 cur=$2 previous=$3 globals=() words=() i

	COMPREPLY=()
	for ((i = 1; i < COMP_CWORD; i++)); do
		case ${COMP_WORDS[i]} in
		--user) globals+=(--user) ;;
		--data-dir | --config-dir) globals+=("${COMP_WORDS[@]:i++:2}") ;;
		-*) ;;
		*) words+=("${COMP_WORDS[i]}") ;;
		esac
	done
	local command=${words[0]-}

	case $previous:$cur in
	=:* | *:=) return 0 ;;
	--data-dir:* | --config-dir:* | --root:* | --vcd:* | --measured:* | --journal:* | --output:* | -o:*)
		_camsensorctl_files
		return 0
		;;
	--bracket:*)
		_camsensorctl_camera_arguments set "${words[1]---bracket}"
		return 0
		;;
	--mode:*)
		_camsensorctl_camera_arguments set-mode "${words[1]---mode}"
		return 0
		;;
	*:-*)
		_camsensorctl_offer < <({
			_camsensorctl_ask --help
			[[ $command ]] && _camsensorctl_ask help "$command"
		} | grep -oE -- '--[a-z][a-z0-9-]*' | sort -u)
		return 0
		;;
	esac

	case $command:${#words[@]} in
	:0 | help:1)
		_camsensorctl_offer < <(_camsensorctl_ask --help | sed -nE 's/^  ([a-z-]+)  .*/\1/; T; /^-/!p')
		;;
	registers:1 | eeprom:1 | otp:1 | export:1)
		_camsensorctl_offer < <(_camsensorctl_ask help "$command" |
			sed -nE "s/^(Usage:| ) +camsensorctl $command ([a-z|-]+).*/\\2/p" | tr '|' '\n')
		;;
	check:* | models:* | explain:1 | export:2) _camsensorctl_models ;;
	cat:* | edit:1)
		_camsensorctl_offer < <(_camsensorctl_column models && _camsensorctl_column list)
		;;
	adopt:*)
		_camsensorctl_offer < <(_camsensorctl_ask adopt --dry-run | sed -n 's/: .*, now with .*//p')
		;;
	import:* | learn:*) _camsensorctl_files ;;
	registers:*) _camsensorctl_camera_arguments registers "${words[@]:2}" ;;
	eeprom:* | otp:*) _camsensorctl_camera_arguments "${words[@]:1}" ;;
	list:* | edit:* | reload:* | watch:* | explain:* | export:* | help:*) ;;
	*) _camsensorctl_camera_arguments "${words[@]}" ;;
	esac
	return 0
}

complete -F _camsensorctl camsensorctl
