"""Each chip runs the reference firmware at its own limits, and any other Cortex-M a team's own."""

from dataclasses import replace

import pytest

from harness.bench.bench import Bench
from harness.board import Board
from harness.board.debugger import Debugger
from harness.build import BuildSettings, build_firmware, load_firmware, save_firmware
from harness.build.tools import run_tool, zig, zig_dir
from harness.chips import CHIPS, stm32f4
from harness.core.errors import FirmwareError, InputError, RigError
from harness.core.paths import firmware_dir
from harness.virtual import virtual_board
from tests.board.bench import misbehaving_firmware, on_released_agent, own_app, posing, samples

SHORT = "level_and_still"


@pytest.mark.parametrize(
    ("chip", "megahertz", "flash_acr"),
    [("f401", 84, 0x702), ("f407", 168, 0x705), ("f411", 100, 0x703), ("f446", 180, 0x705)],
)
def test_the_reference_firmware_runs_at_top_speed_and_breaks_no_rule(chip, megahertz, flash_acr):
    with Bench.from_options({"chip": f"stm32{chip}"}) as bench:
        run = bench.run("cgd", SHORT)
        run.assert_matches_golden()
        assert (
            bench._streamer._held.board.measure_clock()
            == bench.info.clock_hz
            == megahertz * 1_000_000
        )
    assert (bench.setup.probe, bench.setup.chip) == (f"virtual:{chip}", f"stm32{chip}")
    assert bench.info.flash_acr == flash_acr
    unproven = ["has not been compared with silicon" in note for note in run.capture.notes]
    assert unproven == ([] if chip == "f407" else [True])
    assert "chip rules" not in [
        each.check for each in run.result.verdicts if each.status != "passed"
    ]


@pytest.mark.parametrize("kind", ["elf", "hex", "bin"])
@pytest.mark.parametrize("chip", CHIPS)
def test_an_image_tells_its_chip(chip, kind, tmp_path):
    save_firmware(misbehaving_firmware(chip=chip), tmp_path / f"image.{kind}")
    assert load_firmware(tmp_path / f"image.{kind}").chip == chip


@pytest.mark.parametrize(("chip", "probe"), [("f411", "virtual:f411"), ("f407", "virtual:f405")])
def test_the_image_chooses_the_virtual_board(chip, probe):
    """An F407's image ran on the F405 before there was an F407, and its baseline must still fit."""
    with Bench.from_options({"firmware": str(misbehaving_firmware(chip=chip).path)}) as bench:
        assert (bench.setup.probe, f"virtual:{bench.setup.chip[5:]}") == (probe, probe)


def test_a_baseline_keeps_chips_apart_even_at_one_clock(imu_hil):
    words = ("check", SHORT, "--filter=gd")
    assert imu_hil(*words, "--save-baseline=b.json").status == 0
    done = imu_hil(*words, "--baseline=b.json", "--chip=stm32f407")
    assert (done.status != 0, "chip was stm32f405 and is stm32f407" in done.out) == (True, True)


def test_an_image_is_refused_on_the_wrong_chip_before_it_is_flashed(monkeypatch):
    monkeypatch.delattr(Debugger, "program")
    with Board("virtual:f401-wrong", "swd://") as board:
        with pytest.raises(InputError, match=r"that of an STM32F446, and the chip is an STM32F401"):
            board.load(misbehaving_firmware(chip="stm32f446"))
        with pytest.raises(InputError, match="no top of a stack in the STM32F401's RAM"):
            board.load(own_app("-DSTACK_TOP=0x20020000"))


def test_a_board_with_another_chip_than_the_stated_one_is_a_rig_fault():
    words = "is an STM32F411, not an STM32F401"
    with pytest.raises(RigError, match=words):
        Board("virtual:f411", "swd://", chip="stm32f401").identify()


@pytest.mark.parametrize(
    ("built_for", "board", "changes", "words"),
    [
        ("f407", "f411", {}, "168 MHz from a source of 8 MHz, and 100 MHz is the most"),
        ("f446", "f446", {"OVER_DRIVE": 0}, "180 MHz needs the regulator's over-drive"),
        ("f411", "f411", {"VOLTAGE_SCALE": 2}, "this one ends at 84 MHz"),
        ("f411", "f411", {"WAIT_STATES": 2}, "2 wait states, but 100 MHz needs 3"),
        ("f401", "f401", {"APB1_DIVIDER": 1}, "APB1 runs at 84 MHz, and 42 MHz is the most"),
        ("f401", "f401", {"PLL_N": 168, "PLL_P": 2}, "must be 192 to 432 MHz"),
        ("f405", "f411", {}, "this chip has no USART3"),
    ],
)
def test_each_chip_has_its_own_limits(built_for, board, changes, words):
    flags = [each for k, v in changes.items() for each in (f"-UCHIP_{k}", f"-DCHIP_{k}={v}")]
    uart = "usart3_pb10_pb11" if built_for == "f405" else "usart2_pa2_pa3"
    firmware = misbehaving_firmware(chip=built_for, cflags=tuple(flags), uart=uart)
    chip = virtual_board(f"{board}-limits")
    debugger = Debugger(f"virtual:{chip.name}")
    debugger.program(firmware)
    debugger.restart()
    debugger.close()
    assert words in " ".join(each.message for each in chip.findings if each.fatal)


@pytest.mark.parametrize("address", [0x2001_8000, 0x1000_0000, 0x0808_0000])
def test_memory_that_a_smaller_chip_lacks_faults(address):
    with Board("virtual:f401-small", "swd://") as board:
        with pytest.raises(FirmwareError, match=f"data access to {address:#010x}"):
            board.load(own_app(f"-DBEFORE=(void)REGISTER({address});nothing"))
        with pytest.raises(RigError, match="failed while reading"):
            board._debugger.read_word(address)


@pytest.mark.parametrize(
    ("chip", "name", "prefetches"),
    [
        (stm32f4.STM32F401XC, "stm32f401", True),
        (replace(stm32f4.STM32F405, idcode=0x2000_6411), "stm32f405", False),
        (replace(stm32f4.STM32F405, idcode=0x2000_6413), "stm32f405", False),
    ],
    ids=["smaller F401", "revision A", "revision A with the F405's ID"],
)
def test_other_dies_are_known(monkeypatch, chip, name, prefetches):
    with Board(posing(monkeypatch, chip), "swd://") as board:
        info = board.load(build_firmware(BuildSettings(chip=board.identify().name)))
        assert board.stream("cgd", samples(8), {}).cycles.all()
    assert (info.chip, bool(info.flash_acr & 0x100)) == (name, prefetches)


def test_what_cannot_be_built_for_a_chip_is_named(tmp_path):
    with pytest.raises(InputError, match="the STM32F411 has no USART3"):
        build_firmware(BuildSettings(chip="stm32f411", uart="usart3_pb10_pb11"))
    with pytest.raises(InputError, match="for the STM32F405 alone"):
        build_firmware(on_released_agent(BuildSettings(chip="stm32f411"), tmp_path))


@pytest.fixture
def stranger(monkeypatch):
    """A chip whose ID we do not know, and which has nothing where an F4 has its unique ID."""
    chip = stm32f4.STM32F446
    return posing(
        monkeypatch,
        replace(
            chip,
            idcode=0x1000_6441,
            peripherals=tuple(each for each in chip.peripherals if each.kind != "signature"),
            populated=tuple(each for each in chip.populated if 0x1FFF_7A10 not in each),
        ),
    )


def test_an_unknown_chip_runs_a_team_s_firmware_through_its_target(stranger, monkeypatch):
    with pytest.raises(RigError, match=r"none of stm32f401.*0x10006441.*--target"):
        Board(stranger, "swd://").identify()
    read, addresses = Debugger._read_block, []
    monkeypatch.setattr(Debugger, "_read_block", lambda *a: (addresses.append(a[1]), read(*a))[1])
    values = {"probe": stranger, "port": "swd://", "target": "STM32F412XE"}

    with Bench.from_options(values | {"firmware": own_app("-DHIL_PORT_GENERIC").path}) as bench:
        assert len(set(bench._streamer._held.board.stream("work", samples(20), {}).cycles)) == 1
        with pytest.raises(FirmwareError, match="crashed in 'trap' at sample 21"):
            bench._streamer._held.board.stream("trap", samples(30), {})

    assert (bench.setup.chip, bench.setup.cycle_source) == ("stm32f412xe", "model")
    assert {address >> 24 for address in addresses} == {0x08, 0x20, 0xE0}


def test_the_f4_s_port_on_another_chip_is_told_the_remedy(stranger):
    board = Board(stranger, "swd://", target="stm32f412xe")
    with board, pytest.raises(FirmwareError, match="-DHIL_PORT_GENERIC"):
        board.load(own_app())


def test_crossed_cables_show_without_a_unique_id(stranger):
    firmware = misbehaving_firmware(chip="stm32f446", defines=("HIL_PORT_GENERIC",))
    with Board("virtual:f446-neighbour", "virtual://f446-neighbour") as neighbour:
        neighbour.load(firmware)
    with Board(stranger, stranger.replace(":", "://"), target="stm32f412xe") as board:
        board.load(firmware)
    board = Board(stranger, "virtual://f446-neighbour", target="stm32f412xe")
    with board, pytest.raises(RigError, match="crossed cables"):
        board.load(firmware)


@pytest.mark.parametrize(
    ("core", "target"), [("m3", "stm32f103rc"), ("m7", "stm32f767zi"), ("m33", "stm32l432kc")]
)
def test_the_generic_port_builds_and_loads_for_other_cores(tmp_path, core, target):
    agent, objects = firmware_dir() / "agent", []
    flags = [f"-mcpu=cortex-{core}", "-DHIL_PORT_GENERIC", "-Wall", "-Wextra", "-Werror", "-O2"]
    (tmp_path / "main.c").write_text(
        'void start(void) {}\n__attribute__((section(".vectors"))) void *v[] = {(void *)8, start};'
    )
    for source in [*agent.glob("hil_port*.c"), tmp_path / "main.c"]:
        objects.append(tmp_path / f"{source.stem}.o")
        clang = zig("clang", "--target=arm-none-eabi", "-ffreestanding", "-fno-unwind-tables", "-c")
        run_tool([*clang, *flags, f"-I{zig_dir() / 'lib/include'}", source, "-o", objects[-1]])
    (script := tmp_path / "a.ld").write_text(
        "SECTIONS { .text 0x08000000 : { *(.vectors) *(.text) } /DISCARD/ : { *(.ARM.exidx*) } }"
    )
    run_tool([*zig("ld.lld", "--nmagic"), "-T", script, objects[-1], "-o", tmp_path / "a.elf"])

    assert load_firmware(tmp_path / "a.elf", target=target).symbol("start") == 0x0800_0008


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--chip stm32f104", "unknown chip 'stm32f104'"),
        ("--chip stm32f411 --target stm32f103rc", "drop one"),
        ("--target stm32f103rc", "no virtual board for the target"),
        ("--target stm32f103rc --probe virtual:f405", "no reference firmware for the target"),
        ("--target stm32f103rx --firmware x.elf", "pyOCD has no target 'stm32f103rx'; it has"),
        ("--boot-loader boot.elf", "give --firmware"),
        ("--start-up 0", "--start-up"),
    ],
)
def test_bad_options_are_named(imu_hil, words, message):
    done = imu_hil("check", SHORT, *words.split())
    assert (done.status, message in done.err) == (2, True), done.err
