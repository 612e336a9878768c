# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
#
# What every script shares: the tree's and the cache's places, and the
# installation of Debian packages.

set -euo pipefail
shopt -s inherit_errexit

TOP=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd -P)
CACHE=$(realpath -m "${CAMSENSOR_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/camsensor}")
HOST_SUITE=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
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

# packages GROUP...: the packages in these groups of scripts/packages, one a line.
packages() {
	local group

	for group; do
		sed -En "s,^$group(/$HOST_SUITE)?: *,,p" "$TOP/scripts/packages"
	done | tr ' ' '\n' | sort -u
}

# need GROUP...: install what is missing of these groups.
need() {
	local wanted missing

	wanted=$(packages "$@")
	missing=$(comm -23 - <(dpkg-query -W -f '${db:Status-Status} ${Package}\n' |
		sed -n 's/^installed //p' | sort -u) <<< "$wanted")
	[ -n "$missing" ] || return 0

	mapfile -t missing <<< "$missing"
	say "installing ${missing[*]}"
	apt_get update || say "some package lists are out of date"
	apt_get install --no-install-recommends -o Dpkg::Options::=--force-unsafe-io "${missing[@]}"
}

# once STAMP COMMAND...: run the command unless it has succeeded before. Callers
# that arrive meanwhile wait for it. The command may replace the stamp's folder.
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
	) 8> "$CACHE/lock-$(digest <<< "$stamp")"
}

# digest: a short name for the standard input, to put in a stamp.
digest() {
	sha1sum | cut -c-8
}

# cross_file NAME CPU COMPILER SYSROOT: write build/NAME.ini for meson. A build from
# before the sysroot's last change is dropped, as meson remembers what it found there.
cross_file() {
	local ini=build/$1.ini cpu=$2 compiler=$3 root=$4 triplet

	[ ! "$ini" -nt "$root" ] || return 0
	rm -rf "build/$1"
	mkdir -p build
	triplet=$(basename "${compiler%-gcc}")
	cat > "$ini" <<- EOF
		[binaries]
		c = ['ccache', '$compiler', '--sysroot=$root']
		ar = '${compiler%gcc}ar'
		strip = '${compiler%gcc}strip'
		pkgconfig = 'pkgconf'
		pkg-config = 'pkgconf'
		[properties]
		sys_root = '$root'
		pkg_config_libdir = '$root/usr/lib/$triplet/pkgconfig:$root/usr/share/pkgconfig'
		[host_machine]
		system = 'linux'
		cpu_family = '$cpu'
		cpu = '$cpu'
		endian = 'little'
	EOF
}

# is_arm64 KERNEL: these guests have Debian 13's own programs, and the others the host's.
is_arm64() {
	[ "$1" = stable ] || [ "$1" = latest ]
}

# kbuild KERNEL-DIR FOLDER MAKE-ARG...: with the compiler that built that kernel.
kbuild() {
	local compiler

	compiler=$(sed -n 's/^CONFIG_CC_VERSION_TEXT="\([^ ]*\) .*/\1/p' "$1/build/.config")
	PATH=$1/bin:$PATH make -C "$1/build" -j"$JOBS" CC="ccache $compiler" KSOURCE="$1/source" \
		M="$2" "${@:3}"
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
