# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
#
# What every script shares: the tree's and the cache's places, and the
# installation of Debian packages.

set -euo pipefail

TOP=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
CACHE=${CAMSENSOR_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/camsensor}
JOBS=$(nproc)
# Debian's own tools come first: a private Python would not see its modules.
PATH=/usr/sbin:/usr/bin:/sbin:/bin:$PATH
export TOP CACHE JOBS PATH
export PYTHONPYCACHEPREFIX=$CACHE/pycache
export PYTEST_DISABLE_PLUGIN_AUTOLOAD=1 CCACHE_BASEDIR=$TOP CCACHE_NOHASHDIR=1
unset PYTHONDONTWRITEBYTECODE
mkdir -p "$CACHE"
cd "$TOP"

say() {
	printf '== %s\n' "$*" >&2
}

die() {
	printf '%s: %s\n' "${0##*/}" "$*" >&2
	exit 1
}

# quietly COMMAND...: show the command's output only if it fails.
quietly() {
	local output status=0

	output=$("$@" 2>&1) || status=$?
	[ "$status" = 0 ] || printf '%s\n' "$output" >&2
	return "$status"
}

apt_get() {
	local sudo=()

	[ "$(id -u)" = 0 ] || sudo=(sudo)
	quietly "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -q -y \
		-o DPkg::Lock::Timeout=600 -o Acquire::Retries=3 "$@"
}

# need GROUP...: install what is missing of these groups of scripts/packages.
need() {
	local wanted missing

	wanted=$(for group; do
		sed -n "s/^$group: *//p" scripts/packages
	done | tr ' ' '\n' | sort -u)
	missing=$(comm -23 - <(dpkg-query -W -f '${db:Status-Status} ${Package}\n' |
		sed -n 's/^installed //p' | sort -u) <<< "$wanted")
	[ -n "$missing" ] || return 0

	mapfile -t missing <<< "$missing"
	say "installing ${missing[*]}"
	apt_get update || say "some package lists are out of date"
	apt_get install --no-install-recommends "${missing[@]}"
}

# once STAMP COMMAND...: run the command unless it has succeeded before. Callers
# that arrive meanwhile wait for it.
once() {
	local stamp=$1

	shift
	[ ! -e "$stamp" ] || return 0
	mkdir -p "${stamp%/*}"
	(
		flock 8
		[ ! -e "$stamp" ] || exit 0
		"$@"
		touch "$stamp"
	) 8> "$stamp.lock"
}

# build NAME MESON-OPTION...: configure build/NAME if need be, and build it.
build() {
	local dir=build/$1

	shift
	[ -e "$dir/build.ninja" ] || quietly meson setup "$dir" "$@"
	quietly ninja -C "$dir"
}
