"""The same sources on this computer, or an earlier image, as the golden model."""

import pytest

from tests.own_filter.project import ADAPTER, FILTER, TILT_STEP, causes, statuses

SOME = ("rough_ride", "raw_yaw_sweep", "non_finite_samples")
NORMALISE = "return scaled(q, 1.0f / length(q));"
TURN = "    if (is_usable(turn)) {"


@pytest.fixture
def hosted(bare):
    bare.declare('golden = "host"')
    return bare


@pytest.fixture
def released(bare):
    assert bare.imu_hil("build", "--source=src", "--out=release.elf").status == 0
    bare.declare('golden_firmware = "release.elf"')
    return bare


def test_the_host_build_agrees_in_strict_mode(hosted):
    done = hosted.check(*SOME, "--strict")
    assert done.status == 0
    assert {run["golden"]["model"] for run in done.runs.values()} == {"host"}


def test_the_reference_filters_have_a_host_build_too(imu_hil, tmp_path):
    (tmp_path / "imu-hil.toml").write_text('[filter.cdoe]\ngolden = "host"')
    assert imu_hil("check", "rough_ride", "--filter=cdoe", "--strict").status == 0


def test_a_float_that_is_read_as_a_long_is_no_false_alarm(hosted):
    quake = """float x = length(q) * length(q), y = x; long i = *(long *)&y;
        i = 0x5f3759df - (i >> 1); y = *(float *)&i; long long kept = 1LL << 40;
        return scaled(q, y * (1.5f - 0.5f * x * y * y) * (kept >> 40));"""
    hosted.edit(FILTER, NORMALISE, quake)
    hosted.declare("norm_tolerance = 0.002")
    assert hosted.check("rough_ride", "--strict").status == 0


@pytest.mark.parametrize(
    "fault",
    [
        "volatile char sign = -1; dt *= sign < 0 ? 1.0f : 1.02f;",
        "volatile long large = 1L << 20; dt *= (unsigned long)large * large ? 1.0f : 1.02f;",
        "float unset; if (dt < 0) unset = 1; dt += 0 * *(volatile float *)&unset;",
    ],
)
def test_the_host_build_finds_what_depends_on_the_target(hosted, fault):
    first = "    const Quaternion turn ="
    hosted.edit(FILTER, first, f"{fault}\n{first}")
    done = hosted.check("known_turn")
    assert (done.status, statuses(done.runs["known_turn"])["agreement"]) == (1, "failed")


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("*(volatile int *)8 = 0;", "crashed (SIGSEGV) after 3"),
        ("for (volatile int ever = 1; ever;);", "hung after 3"),
        ("extern void exit(int); exit(0);", "ended early after 3"),
    ],
)
def test_a_host_build_that_dies_leaves_the_rest_judged(hosted, monkeypatch, fault, message):
    monkeypatch.setattr("harness.bench.programs._PATIENCE_S", 2)
    hosted.edit(FILTER, TURN, f"#ifdef HIL_HOST\nif (gyr[2] > 0.5f) {{ {fault} }}\n#endif\n{TURN}")
    done = hosted.check("known_turn", "level_and_still")
    assert (done.status, message in done.out) == (2, True), done.text
    assert statuses(done.runs["known_turn"])["accuracy"] == "passed"
    assert done.runs["level_and_still"]["passed"]


def test_sources_that_need_the_chip_are_refused_with_the_way_out(hosted):
    hosted.edit(FILTER, TURN, f'__asm__ volatile("dmb ish; mov r0, r0");\n{TURN}')
    done = hosted.check("known_turn")
    assert (done.status, "HIL_HOST" in done.err) == (2, True)


def test_a_host_build_needs_sources(released):
    released.write("imu-hil.toml", '[filter.complementary]\ngolden = "host"')
    done = released.check("known_turn", "--firmware=release.elf")
    assert (done.status, "sources" in done.text) == (2, True)


@pytest.mark.parametrize(
    "option",
    [
        "--cflags=-O0",
        "--cflags=-O3 -ffp-contract=fast",
        pytest.param("--toolchain=gcc", marks=pytest.mark.needs("arm-none-eabi-gcc")),
    ],
)
def test_another_build_agrees_with_the_earlier_image(released, option):
    released.edit("imu-hil.toml", "1200", "12000")
    assert released.check(*SOME, option, "--strict").status == 0


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        (FILTER, TILT_STEP, f"1.1f * {TILT_STEP}", "tilt_gain acts as 0.55, not 0.5"),
        (ADAPTER, '"heading_gain", 0.2f', '"heading_gain", 0.18f', "heading_gain acts as 0.18"),
        (FILTER, "0.5f * dt * gyr[1]", "-0.5f * dt * gyr[1]", "gyroscope's (x, -y, z)"),
    ],
)
def test_any_change_of_behaviour_fails_against_the_earlier_image(released, name, old, new, cause):
    released.edit(name, old, new)
    done = released.check("rough_ride")
    (found,) = causes(done)
    assert (done.status, cause in found) == (1, True)
    assert released.imu_hil("replay", done.runs["rough_ride"]["replay"]).status == 1


def test_an_earlier_image_without_the_filter_is_refused(released):
    assert released.imu_hil("build", "--out=release.elf", "--config=/dev/null").status == 0
    done = released.check("known_turn")
    assert (done.status, "has no filter 'complementary'" in done.err) == (2, True)
