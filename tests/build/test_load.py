"""Reading images: what is found in a good one, and how a bad one is refused."""

import struct
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from harness.build import build_firmware, build_program, load_firmware, program, save_firmware
from harness.build.tools import run_tool, zig
from harness.core.errors import InputError
from tests.build.bare_cpu import PROGRAMS, TOOLCHAINS, build

SCRIPT = Path(program.__file__).with_name("program.ld").read_text()
INLINED = """volatile float input, output;
static inline __attribute__((always_inline)) float ratio(float x) {
    return 1.0f / x;
}
int main(void) {
    output = ratio(input);
    return 0;
}
"""


def refusal(path):
    with pytest.raises(InputError) as caught:
        load_firmware(path)
    (line,) = str(caught.value).splitlines()
    assert line.startswith(f"{path}: ")
    return line


def linked(folder, script=SCRIPT, source="int main(void) { return 0; }", **options):
    (folder / "main.c").write_text(source)
    (folder / "layout.ld").write_text(script)
    sources = [folder / "main.c", PROGRAMS / "start.c"]
    return build_program(sources, linker_script=folder / "layout.ld", **options).path


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("images")
    for kind in ("elf", "hex", "bin"):
        save_firmware(build_firmware(), folder / f"fw.{kind}")
    return {path.suffix[1:]: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("toolchain", TOOLCHAINS)
@pytest.mark.parametrize("dwarf", ["-gdwarf-4", "-gdwarf-5"])
def test_an_address_leads_to_its_inlined_function_and_line(tmp_path, toolchain, dwarf):
    firmware = load_firmware(linked(tmp_path, source=INLINED, toolchain=toolchain, cflags=[dwarf]))
    start = firmware.symbol("main")
    places = {
        (firmware.function_at(address), Path(firmware.source_line(address) or "").name)
        for address in range(start, start + 30, 2)
    }
    assert {("ratio", "main.c:3"), ("main", "main.c:6")} <= places
    assert firmware.function_at(0) is None
    assert firmware.source_line(0x080F_0000) is None


def test_symbols_stand_in_for_missing_debug_information(tmp_path):
    (tmp_path / "main.c").write_text(INLINED)
    firmware = build(tmp_path / "main.c", cflags=["-g0"])
    assert firmware.function_at(firmware.symbol("main") + 5) == "main"
    assert firmware.source_line(firmware.symbol("main")) is None


@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16"])
def test_hex_is_read_as_editors_save_it(tmp_path, files, encoding):
    text = "\r\n" + files["hex"].decode().lower().replace("\n", " \r\n") + "\r\n"
    (tmp_path / "image").write_bytes(text.encode(encoding))
    assert load_firmware(tmp_path / "image").segments == build_firmware().segments


@pytest.mark.parametrize(
    ("damage", "expected"),
    [
        (lambda files: b"", "empty"),
        (lambda files: b"time,gyr_x\n0,1\n", "not Cortex-M firmware"),
        (lambda files: b"\xff" * 4096, "not Cortex-M firmware"),
        (lambda files: files["elf"][:30], "cut short"),
        (lambda files: files["elf"][:-1], "cut short"),
        (lambda files: files["hex"][: files["hex"].index(b":", 3000)], "cut short"),
        (lambda files: files["hex"] * 2, "after its end record"),
        (lambda files: files["hex"].replace(b":10001000", b":10001100"), "checksum"),
        (lambda files: files["bin"][:600], "cut short"),
        (lambda files: files["bin"].ljust(2**20 + 4, b"\0"), "do not fit"),
        (lambda files: struct.pack("<I", 0x2005_0000) + files["bin"][4:], "stack pointer"),
        (lambda files: struct.pack("<2I", 0x2002_0000, 0x0800_0200) + files["bin"][8:], "Thumb"),
    ],
)
def test_a_damaged_or_foreign_file_is_refused(tmp_path, files, damage, expected):
    (tmp_path / "fw.elf").write_bytes(damage(files))
    assert expected in refusal(tmp_path / "fw.elf")


def test_what_is_no_file_is_refused(tmp_path):
    assert "no such file" in refusal(tmp_path / "fw.elf")
    assert "cannot be read" in refusal(tmp_path)


@pytest.mark.parametrize(
    ("target", "link", "expected"),
    [
        (["--target=x86_64-linux"], True, "an ELF file for x64"),
        (["--target=armv7a-linux-gnueabihf"], True, "Cortex-A"),
        (["--target=arm-none-eabi", "-mcpu=cortex-m7", "-mfloat-abi=hard"], True, "Cortex-M7"),
        (["--target=arm-none-eabi", "-mcpu=cortex-m33"], True, "Armv8-M"),
        (["--target=arm-none-eabi", "-mcpu=cortex-m4"], False, "an object file"),
    ],
)
def test_an_elf_for_something_else_is_refused(tmp_path, target, link, expected):
    source, made, image = tmp_path / "a.c", tmp_path / "a.o", tmp_path / "a.elf"
    source.write_text("void _start(void) {}")
    run_tool([*zig("clang", *target, "-fno-unwind-tables", "-c"), source, "-o", made])
    run_tool([*zig("ld.lld", "--unresolved-symbols=ignore-all"), made, "-o", image])
    assert expected in refusal(image if link else made)


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("0x08000000", "0x08004000", "begins at 0x08004000"),
        ("0x08000000", "0x00000000", "at 0x00000000 do not fit"),
        ("128K", "320K", "stack pointer 0x20050000"),
        ("KEEP(*(.vectors .isr_vector))", "LONG(0) LONG(0)", "vector table first"),
        (" AT > FLASH", "", "at 0x20000000 do not fit"),
    ],
)
def test_an_image_linked_for_something_else_is_refused(tmp_path, old, new, expected):
    source = "int value = 1; int main(void) { return value; }"
    assert expected in refusal(linked(tmp_path, SCRIPT.replace(old, new), source))


def test_a_ram_buffer_that_lacks_noload_is_left_out(tmp_path):
    script = SCRIPT.replace("    end =", "    .dma 0x2001C000 : { *(.dma) }\n    end =")
    source = '__attribute__((section(".dma"))) char ring[64]; int main(void) { return ring[1]; }'
    firmware = load_firmware(linked(tmp_path, script, source))
    assert firmware.symbol("ring") == 0x2001_C000
    assert firmware.segments[-1].address < 0x0810_0000


@pytest.fixture(scope="module")
def small_elf(tmp_path_factory):
    folder = tmp_path_factory.mktemp("small")
    return folder / "damaged.elf", linked(folder, source=INLINED).read_bytes()


@given(changes=st.lists(st.tuples(st.integers(-1200, 1200), st.integers(0, 255)), max_size=30))
def test_no_damage_to_an_elf_gives_a_traceback(small_elf, changes):
    path, content = small_elf[0], bytearray(small_elf[1])
    for offset, value in changes:
        content[offset] = value
    path.write_bytes(content)
    try:
        firmware = load_firmware(path)
    except InputError:
        refusal(path)
    else:
        nowhere = 1 << 40  # a damaged symbol may claim any address of 32 bits
        assert firmware.function_at(nowhere) is None
        assert firmware.source_line(nowhere) is None
