# SPDX-License-Identifier: GPL-2.0-only
"""Compares camsensor with what a kernel driver did.

recording.py    the calls that a driver was given, with its answers and its bus traffic
replay.py       makes the same calls on camsensor, and lists the differences
traffic.py      what has to agree on the bus
allowances/     each difference that is meant, with its reason
engine.py       the bare engine, as something to replay on

integration/test_recordings.py replays the files of tests/recordings on the bare engine.
vm/test_differential.py records a live driver, and replays that through the stub and the daemon.
"""
