"""Building the reference firmware, alone and around a user's sources."""

import shutil
from pathlib import Path
from typing import get_args

import pytest
from capstone import CS_ARCH_ARM, CS_MODE_MCLASS, CS_MODE_THUMB, Cs
from elftools.elf.elffile import ELFFile

from harness.bench.options.firmware import build_settings
from harness.build import BuildSettings, build_firmware, load_firmware
from harness.build.settings import Uart
from harness.core.paths import firmware_dir
from tests.build.bare_cpu import TOOLCHAINS

TABLE = '#include "hil_filter.h"\nconst HilFilter *const hil_filters[] = {%s 0};\n'


def mnemonics(firmware, function):
    with firmware.path.open("rb") as file:
        (symbol,) = ELFFile(file).get_section_by_name(".symtab").get_symbol_by_name(function)
    start = firmware.symbol(function)
    address, data = max(segment for segment in firmware.segments if segment.address <= start)
    code = data[start - address :][: symbol["st_size"]]
    decoder = Cs(CS_ARCH_ARM, CS_MODE_THUMB | CS_MODE_MCLASS)
    return {name.partition(".")[0] for _, _, name, _ in decoder.disasm_lite(code, start)}


@pytest.mark.parametrize("toolchain", TOOLCHAINS)
def test_the_reference_uses_the_fpu_and_has_no_warnings(toolchain):
    flags = ["-Werror", "-Wdouble-promotion"]
    firmware = build_firmware(BuildSettings(toolchain=toolchain, cflags=flags))
    assert firmware.toolchain.startswith(toolchain)
    assert "vmul" in mnemonics(firmware, "gd_update")
    assert "vfma" not in mnemonics(firmware, "gd_update")
    assert firmware.symbol("__aeabi_dmul") is None
    assert firmware.stack[0] < firmware.stack[1]


@pytest.mark.parametrize("toolchain", TOOLCHAINS)
def test_cflags_come_last(toolchain):
    default, unoptimised, fused = (
        build_firmware(BuildSettings(toolchain=toolchain, cflags=flags))
        for flags in ("", "-O0", "-ffp-contract=fast")
    )
    assert unoptimised.flash_bytes > default.flash_bytes
    assert b"ubsan" not in unoptimised.path.read_bytes()
    assert unoptimised.toolchain == default.toolchain
    assert "vfma" in mnemonics(fused, "gd_update")


def test_each_board_setting_changes_the_image():
    changes = [{}, {"crystal_mhz": 12}, {"baud": 115_200}, {"uart": "usart6_pc6_pc7"}]
    assert len({build_firmware(BuildSettings(**each)).build_id for each in changes}) == len(changes)


def test_the_uarts_on_offer_are_those_of_the_firmware():
    pins = (firmware_dir() / "stm32f405" / "uart_pins.h").read_text()
    assert pins.count("defined(HIL_UART_") == len(get_args(Uart))
    assert all(f"defined(HIL_UART_{name.upper()})" in pins for name in get_args(Uart))


@pytest.mark.parametrize("toolchain", TOOLCHAINS)
def test_another_checkout_and_cache_give_the_same_file(tmp_path, monkeypatch, toolchain):
    here = build_firmware(BuildSettings(toolchain=toolchain))
    copy = shutil.copytree(firmware_dir(), tmp_path / "ein Prüfstand #2" / "firmware")
    monkeypatch.setenv("IMU_HIL_CACHE", str(tmp_path / "cache"))
    monkeypatch.chdir(tmp_path)
    there = build_firmware(BuildSettings(toolchain=toolchain, reference_dir=copy))
    assert (there.build_id, there.segments) == (here.build_id, here.segments)
    assert tmp_path.name.encode() not in there.path.read_bytes()
    assert str(firmware_dir()).encode() not in there.path.read_bytes()


@pytest.mark.parametrize("toolchain", TOOLCHAINS)
def test_own_names_do_not_clash_with_those_of_the_reference(tmp_path, toolchain):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib" / "quaternion.h").write_text("#define MINE 1\n")
    (tmp_path / "lib" / "gd.c").write_text("void gd_update(const void *sample) {}\n")
    (tmp_path / "table.c").write_text(
        '#include "hil_filter.h"\n#include "quaternion.h"\nvoid gd_update(const HilSample *);\n'
        'const HilFilter mine = {"mine", .update = gd_update, .state_count = MINE + GIVEN};\n'
        + TABLE
        % "&mine,"
    )
    settings = BuildSettings(toolchain=toolchain, sources=["**/*.c"], defines=["GIVEN=2"])
    firmware = build_firmware(settings.relative_to(tmp_path))
    assert firmware.source_line(firmware.symbol("gd_update")) == "lib/gd.c:1"
    assert firmware.symbol("hil_filter_cgd") is None


def test_a_reference_filter_can_be_listed_by_own_sources(tmp_path):
    table = TABLE.replace("const Hil", "extern const HilFilter hil_filter_gd;\nconst Hil")
    (tmp_path / "table.c").write_text(table % "&hil_filter_gd,")
    firmware = build_firmware(BuildSettings(sources=[tmp_path]))
    assert firmware.symbol("gd_update")
    assert firmware.symbol("hil_filter_doe") is None


def test_options_replace_single_settings_and_extend_lists():
    base = BuildSettings(toolchain="gcc", baud=115_200, cflags="-Os", sources=["/a.c"])
    values = {"baud": "1000000", "cflags": "-O0 '-DNAME=a b'", "source": ["b.c"], "include": []}
    assert build_settings(values, base) == BuildSettings(
        toolchain="gcc",
        baud=1_000_000,
        cflags=["-Os", "-O0", "-DNAME=a b"],
        sources=["/a.c", Path.cwd() / "b.c"],
    )


@pytest.mark.parametrize("name", ["fw.elf", "fw.hex", "out/FW.BIN"])
def test_the_command_writes_what_was_built(imu_hil, name):
    done = imu_hil("build", "--out", name)
    built, written = build_firmware(), load_firmware(name)
    assert done.status == 0
    assert built.build_id.hex() in done.out
    assert written.build_id == built.build_id
    assert all(any(data in stored for _, stored in written.segments) for _, data in built.segments)


@pytest.mark.parametrize("toolchain", TOOLCHAINS)
def test_linker_flags_reach_the_linker(toolchain):
    settings = BuildSettings(toolchain=toolchain, cflags="-lm -Wl,--defsym=_stack_size=4096")
    low, high = build_firmware(settings).stack
    assert high - low == 4096
