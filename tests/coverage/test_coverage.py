"""`--coverage`, on a filter whose lines say what a sensor at rest reaches."""

import json
import math
import re
import shutil
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import pytest

from harness.build import BuildSettings, build_firmware
from harness.core.paths import cache_dir

SOURCE = r"""
#include "hil_filter.h"

#define INLINE static inline __attribute__((always_inline))
#define IT(block, value) __asm__ volatile("cmp %0, #0\n\t" block : "+r"(value)::"cc")

static volatile float sink;
static volatile int zero, toggle;

INLINE void note(float value) {
    if (value > 5.0f) { // BOTH, though each of its copies goes one way
        sink = sink / value; // REACHED
    }
}

#ifdef __cplusplus
template <typename Number> INLINE void warn(Number value) {
#else
INLINE void warn(float value) {
#endif
    sink = sink < value; // MISSED
}

__attribute__((noinline)) static void never(void) {
    sink = 3.0f; // MISSED
}

static void update(const HilSample *sample) {
    note(sample->acc[2]); // REACHED
    note(sample->acc[0]); // REACHED
    if (sample->gyr[0] > 30.0f) { // ONE
        warn(sample->gyr[0]); // MISSED
        never(); // MISSED
    }
    int value = zero;
    IT("it ne\n\tmovne %0, #1", value); // ONE
    IT("it eq\n\tmoveq %0, #1", value); // ONE
    value = toggle = !toggle;
    IT("ite eq\n\tmoveq %0, #1\n\tmovne %0, #2", value); // BOTH
}

static void reset(const float *parameters) {
    sink = 1.0f; // REACHED
}

static void get_quaternion(float quaternion[4]) {
    quaternion[0] = 1.0f;
    quaternion[1] = quaternion[2] = quaternion[3] = 0.0f;
}

static const HilFilter filter = {"marked", reset, update, get_quaternion};
const HilFilter *const hil_filters[] = {&filter, 0};
"""
STILL = 'motion = [{ kind = "rest", duration = "1 s" }]'
CACHE = cache_dir("build").parent  # before pytester moves the home folder
GCC = pytest.param("gcc", marks=pytest.mark.needs("arm-none-eabi-gcc"))


def marked(word):
    return [n for n, line in enumerate(SOURCE.splitlines(), 1) if f"// {word}" in line]


def write_project(folder, name="marked.c"):
    (folder / "src").mkdir(parents=True)
    (folder / "src" / name).write_text(SOURCE)
    (folder / "still.toml").write_text(STILL)
    (folder / "imu-hil.toml").write_text('[firmware]\nsources = ["src"]')
    return folder / "src" / name


def read_lcov(path):
    """By file: the runs of each line, and those of each line's directions."""
    files = {}
    for record in Path(path).read_text().split("end_of_record\n")[:-1]:
        lines = {int(n): int(runs) for n, runs in re.findall(r"^DA:(\d+),(\d+)", record, re.M)}
        ways = defaultdict(list)
        for line, runs in re.findall(r"^BRDA:(\d+),\d+,\d+,(\S+)", record, re.M):
            ways[int(line)].append(int(runs.replace("-", "0")))
        files[Path(re.search(r"^SF:(.*)", record, re.M)[1])] = lines, ways
    return files


def assert_as_marked(path, source, samples=100):
    ((found, (lines, ways)),) = read_lcov(path).items()
    assert found == source.resolve()
    assert [line for line in marked("MISSED") if lines[line] == 0] == marked("MISSED")
    assert all(lines[line] for line in marked("REACHED"))
    assert [sorted(ways[line]) for line in marked("ONE")] == [[0, samples]] * 3
    assert [ways[line] for line in marked("BOTH")] == [[samples] * 2, [samples // 2] * 2]


@pytest.mark.parametrize(("name", "flags"), [("marked.c", "-O2"), ("marked.cpp", "-Os -gdwarf-5")])
@pytest.mark.parametrize("toolchain", ["zig", GCC])
def test_lines_and_directions(imu_hil, tmp_path, toolchain, name, flags):
    source = write_project(tmp_path, name)
    build = "--toolchain", toolchain, f"--cflags={flags}"
    assert imu_hil("check", "still.toml", *build, "--coverage", "c.info").status == 0
    assert_as_marked("c.info", source)


@pytest.mark.needs("genhtml")
def test_it_is_shown_everywhere_and_moves_no_cycle(imu_hil, tmp_path):
    write_project(tmp_path)
    plain = imu_hil("check", "still.toml", "--json", "plain.json")
    done = imu_hil("check", "still.toml", "--json", "r.json", "--coverage", "c.info")
    before, after = (json.loads(Path(name).read_text()) for name in ("plain.json", "r.json"))
    assert before["runs"][0]["cycles"] == after["runs"][0]["cycles"]
    assert "Reached" not in plain.out
    one_way = ", ".join(map(str, marked("ONE")))
    assert re.search(
        rf"src/marked.c: not reached: .*; a direction not taken: {one_way}\n", done.out
    )
    assert "sink = sink &lt; value;" in Path("hil-results/report.html").read_text()

    command = "genhtml", "--branch-coverage", "-o", "html", "c.info"
    made = subprocess.run(command, capture_output=True, text=True, check=True)
    assert made.stderr == ""
    for theirs, ours in (("lines", "lines"), ("branches", "branch directions")):
        assert re.search(rf"(\d+ of \d+) {theirs}", made.stdout)[1] + f" {ours}" in done.out


def test_an_image_from_another_folder(imu_hil, tmp_path):
    built = write_project(tmp_path / "ci")
    absolute = f"-ffile-prefix-map={built.parent}=/builds/7/src"
    shutil.copy(build_firmware(BuildSettings(sources=[built], cflags=[absolute])).path, "app.elf")
    words = "check", "ci/still.toml", "--firmware", "app.elf", "--coverage", "c.info"

    done = imu_hil(*words)
    assert done.status == 2
    assert "finds none of its sources (" in done.err
    assert not Path("c.info").exists()

    source = write_project(tmp_path)
    assert imu_hil(*words).status == 0
    assert_as_marked("c.info", source)

    source.write_text("int shorter;\n")
    assert "src/marked.c is left out: it has changed" in imu_hil(*words).out


def test_what_cannot_be_covered_is_refused(imu_hil, tmp_path):
    firmware = build_firmware(BuildSettings(sources=[write_project(tmp_path)], cflags=["-g0"]))
    flash = bytearray()
    for address, data in firmware.segments:
        flash = flash.ljust(address - firmware.segments[0].address, b"\xff") + data
    Path("app.bin").write_bytes(flash)
    for words, message in (
        (("--probe", "066DFF"), "--coverage needs a virtual board"),
        (("--firmware", "app.bin"), "only an ELF file tells of source lines"),
        (("--firmware", firmware.path), "build it with -g"),
    ):
        done = imu_hil("check", "still.toml", "--coverage", "c.info", *words)
        assert (done.status, done.err.count(message)) == (2, 1), done.err


@pytest.mark.skipif(sys.platform != "linux", reason="only there does check fork")
def test_forked_workers_add_up(imu_hil, tmp_path, monkeypatch):
    monkeypatch.setattr("harness.plugin.cores.WORTH_SPREADING_SECONDS", -math.inf)
    source = write_project(tmp_path)
    inputs = [shutil.copy("still.toml", f"still{number}.toml") for number in range(4)]
    assert imu_hil("check", *inputs, "--jobs=2", "--coverage", "c.info").status == 0
    assert_as_marked("c.info", source, 400)


@pytest.mark.needs("xdist")
def test_xdist_workers_add_up(pytester, monkeypatch):
    monkeypatch.setenv("IMU_HIL_CACHE", str(CACHE))
    source = write_project(pytester.path)
    pytester.makepyfile(
        """
        import pytest

        @pytest.mark.parametrize("number", range(4))
        def test_still(hil_board, number):
            hil_board.run("marked", "still.toml")
        """
    )
    pytester.runpytest_subprocess("-n2", "--hil-coverage=c.info").assert_outcomes(passed=4)
    assert_as_marked("c.info", source, 400)


def test_without_sources_the_reference_filters_are_covered(imu_hil):
    assert imu_hil("check", "known_turn", "--filter=gd", "--coverage", "c.info").status == 0
    files = read_lcov("c.info")
    assert {path.parent.name for path in files} == {"filters"}
    reached = {path.name for path, (lines, _) in files.items() if any(lines.values())}
    assert {"gd.c", "descent.h"} <= reached
    assert "mkmc.c" in {path.name for path in files} - reached
