"""What teams' own firmware does, and the reference firmware never did."""

import pytest

from harness.bench.bench import Bench
from harness.board import Board
from harness.build import (
    BuildSettings,
    build_firmware,
    build_program,
    load_firmware,
    save_firmware,
)
from harness.core.errors import FirmwareError, InputError, RigError
from harness.virtual import virtual_board
from tests.board.bench import (
    HERE,
    misbehaving_firmware,
    new_name,
    on_released_agent,
    own_app,
    samples,
)

BOOT_LOADER = """
__attribute__((noinline)) void jump(const unsigned *table) {
    FIRST;
    *(volatile unsigned *)0xE000ED08 = (unsigned)table;
    __asm__ volatile("msr msp, %0; bx %1" ::"r"(table[0]), "r"(table[1]));
}
void Reset_Handler(void) { jump((const unsigned *)0x08008000); }
__attribute__((section(".vectors"), used))
void *const vectors[] = {(void *)0x20001000, Reset_Handler};
"""


def board_over_swd(name=None, **options):
    return Board(f"virtual:{name or new_name()}", "swd://", **options)


def runs(board):
    return board.stream("work", samples(9), {}).quaternions[:, 0].tolist() == list(range(1, 10))


def bench_for(firmware, **values):
    given = {"probe": f"virtual:{new_name()}", "port": "swd://", "firmware": str(firmware.path)}
    return Bench.from_options(given | values)


def test_a_sleeping_chip_is_not_taken_for_a_protected_one(blank):
    sleeper = build_program([HERE / "own_start.c"], cflags=["-DDEED=idle"])
    with pytest.raises(FirmwareError, match="does not contain"):
        blank.board.load(sleeper)
    blank.board.close()
    blank.chip.power_cycle()
    assert blank.board._debugger._read_block(0x0800_0000, 1) == [0]

    assert blank.board.identify().uid.startswith(b"VIRT".hex())
    assert blank.board._debugger.is_asleep()


def test_a_filter_that_sleeps_for_ever_is_named_though_the_bus_gives_zeros():
    with board_over_swd() as board:
        board.load(own_app())
        with pytest.raises(FirmwareError, match="hung in 'doze' at sample 21"):
            board.stream("doze", samples(30), {})


@pytest.mark.parametrize("dma_clock", [0, 1 << 21])
def test_firmware_that_sleeps_behind_a_cut_wire_is_not_blamed(blank, monkeypatch, dma_clock):
    monkeypatch.setattr("harness.board.watch.HUNG_SECONDS", 0.5)
    firmware = own_app("-DIDLE=sleep", f"-DBEFORE()=REGISTER(0x40023830)={dma_clock}")
    with pytest.raises(RigError, match=r"wire to (its|the board's) RX pin"):
        blank.board.load(firmware)


def test_the_low_bits_of_the_stack_s_top_are_ignored():
    name = new_name()
    with board_over_swd(name) as board:
        board.load(load_firmware(own_app("-DSTACK_TOP=0x2001FFFF").path))
        assert runs(board)
    assert virtual_board(name).findings == ()


def test_a_start_up_of_four_seconds_is_waited_for_and_the_limit_is_a_setting():
    firmware, name = own_app("-DBEFORE=calibrate"), new_name()
    with board_over_swd(name) as board:
        board.load(firmware)
        assert (virtual_board(name).seconds > 4, board.take_recoveries()) == (True, ())
        assert runs(board)
    words = "in await_tenths .* 0.5 s after its reset; .* --start-up"
    endless = own_app("-DBEFORE()=await_tenths(100000)")
    with pytest.raises(FirmwareError, match=words), bench_for(endless, start_up="0.5"):
        pass


@pytest.mark.parametrize(
    ("deed", "error", "words"),
    [
        ("await_camera", RigError, "keeps polling DCMI_SR, which the virtual board does not model"),
        ("give_up_on_camera", FirmwareError, "hung .* may be the cause: DCMI is not modelled"),
    ],
)
def test_a_hang_on_an_unmodelled_peripheral_says_so(deed, error, words):
    with pytest.raises(error, match=words), bench_for(own_app(f"-DBEFORE={deed}"), start_up="1"):
        pass


@pytest.mark.parametrize(
    ("deed", "words"),
    [
        ("be_caught_by_the_kernel", "stack overflow of the task 'attitude', as the kernel told"),
        ("crash_below_the_stack", "stack overflow of the task 'attitude', 128 bytes past its end"),
        ("crash_after_an_overflow", "HardFault .* 'attitude' has used all its stack"),
        ("crash_within_the_stack", r"crashed: HardFault from an undefined instruction.*\]$"),
        ("crash_with_the_kernel_overwritten", "HardFault .* cause is a task's stack overflow"),
        ("crash_between_two_tasks", r"crashed: HardFault from an undefined instruction.*\]$"),
    ],
)
def test_a_task_s_stack_overflow_is_named(deed, words):
    with board_over_swd(start_up_s=0.5) as board, pytest.raises(FirmwareError, match=words):
        board.load(own_app(f"-DBEFORE={deed}"))


@pytest.fixture(scope="module")
def application():
    return own_app(start=0x0800_8000)


def boot_loader(folder, first=""):
    (folder / "boot.c").write_text(BOOT_LOADER.replace("FIRST", first))
    return build_program([folder / "boot.c"])


@pytest.mark.parametrize("kind", ["elf", "bin"])
def test_an_application_runs_behind_its_boot_loader_with_its_symbols(application, tmp_path, kind):
    save_firmware(boot_loader(tmp_path), boot := tmp_path / f"boot.{kind}")
    with bench_for(application, boot_loader=str(boot)) as bench:
        assert bench.info.build_id == application.build_id.hex()
        with pytest.raises(FirmwareError, match=r"in trap \(.*misbehaving.c"):
            bench._streamer._held.board.stream("trap", samples(30), {})


def test_the_boot_loader_keeps_its_symbols_too(application, tmp_path):
    boot = boot_loader(tmp_path, '__asm__ volatile("bkpt")')
    with board_over_swd() as board, pytest.raises(FirmwareError, match=r"in jump \(.*boot.c:3"):
        board.load(load_firmware(application.path, boot_loader=boot.path))


def test_an_application_needs_a_boot_loader_that_it_does_not_overlap(application):
    with pytest.raises(InputError, match=r"begins at 0x08008000.*--boot-loader"):
        load_firmware(application.path)
    with pytest.raises(InputError, match="link it behind that"):
        load_firmware(own_app().path, boot_loader=misbehaving_firmware().path)


@pytest.mark.parametrize("agent", ["this", "this, a reply at a time", "released"])
def test_text_between_frames_is_kept_and_costs_no_retry(blank, tmp_path, agent):
    defines = ("HIL_KEPT_REPLIES=1",) * ("at a time" in agent)
    settings = BuildSettings(sources=(HERE / "talkative.c",), defines=defines)
    if agent == "released":
        settings = on_released_agent(settings, tmp_path)
    blank.board.load(build_firmware(settings))

    output = blank.board.stream("talkative", samples(1000), {})

    assert output.quaternions[:, 0].tolist() == list(range(1, 1001))
    assert output.recoveries == ()
    lines = ["calibrated at 25 °C", *(f"sample {n}" for n in range(1, 1001))]
    assert output.log.splitlines() == lines
    with pytest.raises(FirmwareError, match=r"crashed .* last printed 'giving up at 8'"):
        blank.board.stream("talkative", samples(100), {"crashes_at": 8}, realtime=True)
