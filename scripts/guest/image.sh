# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash disable=SC2154
#
# The part of scripts/vm that makes what QEMU boots, in $work: the initramfs and the
# device tree. $system is the folder with the guest's programs, or empty for the host's.

# The units and udev rules that a camera needs, and no more: each costs boot time.
add_system() {
	local from=$system/usr/lib/systemd/system
	local guest=$1 units=$1/usr/lib/systemd/system rules=$1/usr/lib/udev/rules.d

	mkdir -p "$units/sockets.target.wants" "$rules" "$guest"/{etc,usr/share/dbus-1/system.d}
	cp -a "$from"/{*.target,*.slice,dbus.s*,modprobe@.service,sys-kernel-debug.mount} \
		"$from"/systemd-{journald,udevd}.service \
		"$from"/systemd-{journald{,-dev-log},udevd-{control,kernel}}.socket \
		scripts/guest/job.service "$units"
	ln -s ../{dbus,systemd-{journald{,-dev-log},udevd-{control,kernel}}}.socket \
		"$units/sockets.target.wants"
	cp "$system"/usr/lib/udev/rules.d/{50-udev-default,80-drivers,99-systemd}.rules "$rules"
	cp "$system/usr/share/dbus-1/system.d/org.freedesktop.systemd1.conf" \
		"$guest/usr/share/dbus-1/system.d"
	tr -d - < /proc/sys/kernel/random/uuid > "$guest/etc/machine-id"
	mkdir -p "$guest/usr/lib/modules"
	ln -s "$modules" "$guest/usr/lib/modules/$release"
}

add_programs() {
	local name=vm options=(--prefix=/usr --sysconfdir=/etc -Dtests=false)

	if is_arm64 "$version"; then
		name=vm-arm64
		cross_file $name aarch64 "$toolchain/bin/aarch64-linux-gnu-gcc" "$base"
		build $name "${options[@]}" --cross-file build/$name.ini -Doptimization=1 -Ddebug=false
	else
		CC="ccache gcc" build $name "${options[@]}" --werror
	fi
	quietly meson install -C build/$name --no-rebuild --destdir "$1"
	# Loading modules once is enough, however often the tests start the daemon.
	printf '[Service]\nRemainAfterExit=yes\n' >> "$1/usr/lib/systemd/system/modprobe@.service"
	# /lib is a link in the guest, and must stay one.
	if [ -d "$1/lib" ]; then
		cp -a "$1/lib" "$1/usr"
		rm -r "${1:?}/lib"
	fi
	quietly systemctl --root="$1" enable camsensord.service
}

make_initramfs() {
	local root=$work/initramfs module n=10

	mkdir -p "$root"/{bin,modules,guest}
	cp "$system/bin/busybox" "$root/bin"
	printf 'ROOT=%s TOP=%s CACHE=%s\n' "${system@Q}" "${TOP@Q}" "${CACHE@Q}" > "$root/places"
	install scripts/guest/init "$root"
	for module in $(modprobe -d "$kernel" -S "$release" -a --show-depends \
		virtio_pci 9pnet_virtio 9p overlay | awk '$1 == "insmod" && !seen[$2]++ {print $2}'); do
		cp "$module" "$root/modules/$((n++)).ko"
	done
	add_system "$root/guest"
	[ -n "$bare" ] || add_programs "$root/guest"
	(cd "$root" && find . | cpio --quiet -o -H newc -R 0:0) > "$work/initrd"
}

preprocess() {
	cpp -P -undef -nostdinc -x assembler-with-cpp -D"GUEST_$version" \
		-I "$(echo "$kernel"/usr/src/*-common)/include" "$1"
}

# make_device_tree FILE...: QEMU's own, with what the tests and these files add. Debian's
# 6.12 cannot apply an overlay once it runs.
make_device_tree() {
	local file overlays=()

	shopt -s nullglob
	mkdir "$work/overlays"
	quietly "${machine[@]}" -nodefaults -display none -machine "dumpdtb=$work/qemu.dtb"
	dtc -q -I dtb -O dts -o "$work/tree.dts" "$work/qemu.dtb"
	for file in tests/vm/*/virt-overlays; do
		"$file" "$version" "$work/overlays"
	done
	for file in tests/vm/*/virt.dtsi "$work"/overlays/*.dtbo "$@"; do
		case $file in
		*.dtbo) overlays+=("$file") ;;
		*.dtso)
			overlays+=("$work/${#overlays[@]}.dtbo")
			preprocess "$file" | dtc -q -@ -O dtb -o "${overlays[-1]}"
			;;
		*) preprocess "$file" >> "$work/tree.dts" ;;
		esac
	done
	shopt -u nullglob
	dtc -q -@ -O dtb -o "$work/tree.dtb" "$work/tree.dts"
	[ ${#overlays[@]} = 0 ] || fdtoverlay -i "$work/tree.dtb" -o "$work/tree.dtb" "${overlays[@]}"
}
