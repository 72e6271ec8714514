"""Builds the virtual board's C for the hosts that CI does not run on: tox -e cross."""

from unittest import mock

from harness.virtual import library

HOSTS = {
    "x86_64-windows-gnu": (".dll", "win32"),
    "aarch64-macos": (".dylib", "darwin"),
    "aarch64-linux-gnu": (".so", "linux"),
}

if __name__ == "__main__":
    for target, (suffix, platform) in HOSTS.items():
        with mock.patch("harness.build.host.host_target", return_value=(target, suffix)):
            print(f"{target}: {library.build(platform).stat().st_size:,} bytes")
