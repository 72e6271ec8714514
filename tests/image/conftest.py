import shutil

import pytest

from harness.build import build_program, save_firmware
from harness.core.paths import firmware_dir
from tests.own_filter.project import Project

FILTERS = ("cdoe.c", "doe.c", "attitude.c", "half_angle.c", "scalar.c")


class ImageProject(Project):
    """A copy of the example, to be changed, built and checked."""

    def build(self, out="build/app.elf"):
        reference = firmware_dir()
        firmware = build_program(
            [*sorted(self.folder.glob("*.c")), *(reference / "filters" / each for each in FILTERS)],
            linker_script=reference / "example" / "example.ld",
            cflags=[f"-I{reference / 'example'}"],
        )
        save_firmware(firmware, self.folder / out)
        return firmware

    def plant(self, *edits):
        for name, old, new in edits:
            self.edit(name, old, new)
        return self.build()

    def undeclare(self, *keys):
        lines = (self.folder / "imu-hil.toml").read_text("utf-8").splitlines(keepends=True)
        self.write("imu-hil.toml", "".join(each for each in lines if not each.startswith(keys)))


@pytest.fixture
def example(imu_hil, tmp_path):
    """The example's sources, in the working folder."""
    built = shutil.ignore_patterns("build", "hil-results", ".*", "__pycache__")
    shutil.copytree(firmware_dir() / "image_example", tmp_path, ignore=built, dirs_exist_ok=True)
    return ImageProject(tmp_path, imu_hil)
