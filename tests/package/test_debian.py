# SPDX-License-Identifier: GPL-2.0-only
"""The life of the Debian packages on one machine, in order. `./run package` runs it in the VM."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from harness import TOP, run, wait_for
from lib.board import Board
from lib.daemon import CONFIG_DIR, Daemon
from lib.tools import v4l2_ctl

if "CAMSENSOR_VM" not in os.environ:
    raise pytest.UsageError("these tests install packages and must run in QEMU: use ./run package")

PACKAGES = Path("/run/packages")
MODULES = Path("/lib/modules", os.uname().release)
USER_FILE = CONFIG_DIR / "sensors/imx219.conf"
USER_TEXT = 'version = 1;\nmodel = "imx219";\nextends = "imx219";\n'


def dpkg(*arguments):
    """DKMS takes minutes under emulation. With ccache only its first build does."""
    env = dict(os.environ, PATH="/usr/lib/ccache:" + os.environ["PATH"], CCACHE_DIR="/run/ccache",
               CCACHE_DEPEND="1")
    subprocess.run(["dpkg", "--no-triggers", *arguments], env=env, check=True)


def prepare_modules():
    """A module tree like a user's, without the stub, and small enough for a quick depmod."""
    ours = MODULES.resolve()
    MODULES.unlink()
    for part in "mc", "v4l2-core":
        shutil.copytree(ours / "kernel/drivers/media" / part, MODULES / "kernel" / part)
    for name in "modules.builtin", "modules.builtin.modinfo", "modules.order":
        shutil.copy(ours / name, MODULES)
    (MODULES / "build").symlink_to(Path(os.environ["CAMSENSOR_KERNEL_DIR"], "build"))


@pytest.fixture(scope="module")
def board():
    """The test board, on a machine that cannot see the checkout."""
    board = Board()
    shutil.copytree(TOP / "build/package", PACKAGES)
    prepare_modules()
    # A container's image forbids starting services, and its manual is slow to index.
    for path in "/usr/sbin/policy-rc.d", "/var/lib/man-db/auto-update":
        Path(path).unlink(missing_ok=True)
    os.chdir("/")
    run("mount", "-t", "tmpfs", "empty", TOP)
    yield board
    run("umount", TOP)


def test_install_builds_the_stub_and_starts_the_daemon(board):
    assert not shutil.which("camsensord")
    # In this order the daemon starts before there is a module, which is the harder case.
    dpkg("--install", *PACKAGES.glob("camsensor_*.deb"), *PACKAGES.glob("camsensor-dkms_*.deb"))
    assert "installed" in run("dkms", "status", "camsensor").stdout
    assert "/updates/dkms/" in run("modinfo", "-n", "camsensor-stub").stdout
    run("systemctl", "is-enabled", "camsensord")
    run("systemctl", "is-active", "camsensord")


def test_a_camera_captures(board):
    camera = board.add_camera("imx219")
    assert camera.subdev_node()
    output = v4l2_ctl(camera.video_node, "--stream-mmap", "--stream-count=30", "--verbose")
    assert output.count("cap dqbuf") >= 30


def test_an_upgrade_keeps_the_stream_and_the_users_files(board):
    camera, daemon = board.cameras[0], Daemon()
    USER_FILE.write_text(USER_TEXT)
    camera.subdev().set_format(640, 480)
    camera.subdev().set(exposure=322)

    with camera.capture() as capture:
        capture.frames(3)
        pid, resets = daemon.pid, camera.chip.resets
        dpkg("--install", *PACKAGES.glob("upgrade/*.deb"))
        assert daemon.pid not in (0, pid)
        assert [frame.stamp for frame in capture.frames(3)] == [322] * 3
        assert camera.receiver.lost == 0
        assert camera.chip.resets == resets

    versions = run("dpkg-query", "-W", "-f", "${Version} ${db:Status-Status}\n", "camsensor",
                   "camsensor-dkms").stdout
    assert versions.count("+1 installed") == 2
    assert USER_FILE.read_text() == USER_TEXT


def test_purging_leaves_nothing(board):
    USER_FILE.unlink()
    dpkg("--purge", "camsensor", "camsensor-dkms")
    wait_for(board.cameras[0].is_off)
    assert not Daemon().pid
    written = [f"/changes/{name}" for name in ("etc", "usr", "var")]
    mounted = ["/etc/systemd/system", "/usr/lib/systemd/system", "/usr/lib/udev/rules.d",
               "/usr/share/dbus-1", "/usr/lib/modules"]
    assert run("find", *written, *mounted, "-iname", "*camsensor*").stdout == ""
    assert not Path("/run/camsensor").exists()
