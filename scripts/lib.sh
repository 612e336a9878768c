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

# A prefix for commands. Debian 12's sanitizers crash at random where the kernel
# randomises 32 bits of an address.
FIXED_LAYOUT=(setarch -R)
# shellcheck disable=SC2034
"${FIXED_LAYOUT[@]}" true 2> /dev/null || FIXED_LAYOUT=()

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
	apt_get install --no-install-recommends -o Dpkg::Options::=--force-unsafe-io "${missing[@]}"
}

# debian ARCH apt-get|apt-cache ARGUMENT...: apt with lists of its own and nothing
# installed, for packages that are only unpacked. It uses the host's mirror, and
# adds the security suite, where Linux 6.12 is.
# shellcheck disable=SC2016
debian() {
	local dir=$CACHE/apt-$1 arch=$1

	if [ ! -s "$dir/sources.list" ]; then
		mkdir -p "$dir"/{lists,archives}/partial
		: > "$dir/status"
		apt-get indextargets --no-release-info --format '$(RELEASE) $(REPO_URI)' 'Component: main' |
			awk '{ sub("/$", "", $2); uri[$1] = $2 }
			END {
				main = uri["bookworm"]; security = uri["bookworm-security"]
				if (!main) exit 1
				print "deb", main, "bookworm main"
				print "deb", security ? security : main "-security", "bookworm-security main"
			}' > "$dir/sources.list" || die "apt has no source for Debian 12 (bookworm)"
	fi
	flock "$dir" "$2" -o "APT::Architecture=$arch" -o "APT::Architectures=$arch" \
		-o "Dir::Etc::sourcelist=$dir/sources.list" -o Dir::Etc::sourceparts=- \
		-o "Dir::State=$dir" -o "Dir::State::status=$dir/status" -o "Dir::Cache=$dir" \
		-o Debug::NoLocking=1 -o Acquire::Languages=none -o Acquire::Retries=3 "${@:3}"
}

# download PACKAGE...: into the current directory.
download() {
	quietly debian amd64 apt-get update
	quietly debian amd64 apt-get download "$@"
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
	[ -e "$dir/build.ninja" ] || quietly meson setup "$dir" "$@" || return
	# Meson does not notice a new fuzzer by itself.
	[ ! tests/fuzz -nt "$dir/build.ninja" ] || quietly ninja -C "$dir" reconfigure || return
	quietly ninja -C "$dir" -k0 --quiet
}

# Results are kept in one file, a line a check or test, which nested scripts share.
# The outermost script prints the sum.
if [ -z "${RESULTS:-}" ]; then
	export RESULTS=$TOP/build/results.$$
	OWN_RESULTS=1
fi

# record NAME COMMAND...: run one check, and go on whatever comes of it.
record() {
	local start=$SECONDS result=passed

	mkdir -p build
	"${@:2}" || result=failed
	echo "$result $1" >> "$RESULTS"
	printf '%-7s %s (%d s)\n' "$result" "$1" $((SECONDS - start))
}

# record_tests NAME REPORT COMMAND...: count the tests in the JUnit or Check
# reports that the command leaves. If it fails without one to blame, that counts too.
record_tests() {
	local name=$1 report=$2 status=0

	rm -rf "$report"
	say "$name"
	"${@:3}" || status=$?
	scripts/results.py "$name" "$status" "$report" >> "$RESULTS" ||
		echo "failed $name" >> "$RESULTS"
}

summary() {
	local passed failed

	[ -n "${OWN_RESULTS:-}" ] || return 0
	mkdir -p build
	touch "$RESULTS"
	passed=$(grep -c ^passed "$RESULTS") || true
	failed=$(grep -c ^failed "$RESULTS") || true
	sed -n 's/^failed/FAILED/p' "$RESULTS"
	rm "$RESULTS"
	echo "$passed passed, $failed failed"
	[ "$failed" = 0 ]
}

# vm_tests KERNEL SECONDS PYTEST-ARG...
vm_tests() {
	record_tests "vm-$1" "build/vm-out-$1/junit.xml" \
		scripts/vm --kernel "$1" --limit "$2" --out "build/vm-out-$1" "${@:3}" -q --durations=10
}

# unit_tests BUILD [EMULATOR...]
unit_tests() {
	record_tests "unit-$1" "build/$1/reports" scripts/unit "build/$1" "${@:2}"
}
