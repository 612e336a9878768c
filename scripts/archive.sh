# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
#
# Packages that are only unpacked, of any Debian release and architecture. apt gets
# lists of its own in the cache, and sees a system with nothing installed.

# shellcheck source=scripts/lib.sh
. "$(dirname "${BASH_SOURCE[0]}")/lib.sh"

# The release of the arm64 guests.
# shellcheck disable=SC2034
STABLE=trixie

# host_source PATTERN: where the host's apt gets the suite of that name.
# shellcheck disable=SC2016
host_source() {
	apt-get indextargets --no-release-info --format '$(RELEASE) $(REPO_URI)' 'Component: main' |
		awk -v suite="^($1)\$" '$1 ~ suite && !found++ { sub("/$", "", $2); print $2 }'
}

# sources SUITE: a release with its security updates and, for RELEASE-backports, with those.
sources() {
	local release=${1%-backports} names="$HOST_SUITE|stable|oldstable"
	local main=${CAMSENSOR_MIRROR:-} security=''

	if [ -z "$main" ]; then
		main=$(host_source "$names")
		security=$(host_source "($names)-security")
	fi
	[ -n "$main" ] || die "apt has no source for Debian: set CAMSENSOR_MIRROR"
	echo "deb $main $release main"
	echo "deb ${security:-$main-security} $release-security main"
	[ "$1" = "$release" ] || echo "deb $main $1 main"
}

# archive apt-get|apt-cache ARGUMENT...: in the archive of the last use_archive.
archive() {
	flock "$ARCHIVE" "$1" -o "APT::Architecture=$ARCHIVE_ARCH" \
		-o "APT::Architectures=$ARCHIVE_ARCH" -o "Dir::Etc::sourcelist=$ARCHIVE/sources.list" \
		-oDir::Etc::{sourceparts,preferences,preferencesparts}=/dev/null \
		-o APT::Default-Release= -o "Dir::State=$ARCHIVE" -o "Dir::State::status=$ARCHIVE/status" \
		-o "Dir::Cache=$ARCHIVE" -o Dir::Cache::pkgcache=pkgcache.bin -o Debug::NoLocking=1 \
		-o Acquire::Languages=none -o Acquire::Retries=3 "${@:2}"
}

# use_archive SUITE ARCH: always with fresh lists, as old ones name files that are gone.
use_archive() {
	ARCHIVE=$CACHE/apt-$1-$2 ARCHIVE_ARCH=$2
	mkdir -p "$ARCHIVE"/{lists,archives}/partial
	[ -e "$ARCHIVE/status" ] || : > "$ARCHIVE/status"
	sources "$1" > "$ARCHIVE/sources.$$"
	mv "$ARCHIVE/sources.$$" "$ARCHIVE/sources.list"
	quietly archive apt-get update || say "some package lists of $1 are out of date"
}

# download PACKAGE...: into the current directory.
download() {
	quietly archive apt-get download "$@"
}

# resolve [APT-OPTION...] PACKAGE...: they and all that they depend on, as NAME=VERSION.
resolve() {
	local plan

	plan=$(archive apt-get install --simulate --no-install-recommends "$@") || die "$plan"
	sed -n 's/^Inst \([^ ]*\) (\([^ ]*\) .*/\1=\2/p' <<< "$plan" | sort
}

# new_tree DIR: empty, with a merged /usr.
new_tree() {
	rm -rf "$1"
	mkdir -p "$1"/usr/{bin,sbin,lib}
	ln -s usr/{bin,sbin,lib} "$1"
}

# unpack DIR: the packages on the standard input, without manuals. No script of theirs is run.
# shellcheck disable=SC2016
unpack() {
	local list debs

	mapfile -t list
	debs=$(mktemp -d "$1.debs-XXXX")
	(cd "$debs" && download "${list[@]}")
	find "$debs" -name '*.deb' -print0 | xargs -0 -n1 bash -o pipefail -c \
		'dpkg-deb --fsys-tarfile "$1" | tar -C "$0" -x --keep-directory-symlink \
			--exclude=./usr/share/{doc,info,locale,man}' "$1"
	rm -r "$debs"
}

# confine_links DIR: make absolute links to libraries stay within the tree, for the linker.
confine_links() {
	local link

	find "$1/usr/lib" -name '*.so' -type l -lname '/*' | while read -r link; do
		ln -sfnr "$1$(readlink "$link")" "$link"
	done
}

# adopt_programs TOOLCHAIN DIR...: make these programs of Debian 13 use its C library,
# which is in the toolchain, so that they run on any host.
adopt_programs() {
	local libraries=$1/usr/lib/x86_64-linux-gnu program

	find "${@:2}" -type f -perm -u+x | while read -r program; do
		patchelf --print-interpreter "$program" &> /dev/null || continue
		# In the other order, or in one call, patchelf 0.18 makes a cc1 that crashes.
		patchelf --force-rpath --set-rpath "$libraries" "$program"
		patchelf --set-interpreter "$libraries/ld-linux-x86-64.so.2" "$program"
	done
}
