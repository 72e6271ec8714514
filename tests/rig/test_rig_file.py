import pytest

from harness.bench.boards import take_board
from harness.bench.options.rig import PROFILE
from harness.build import BuildSettings
from harness.core.errors import InputError
from harness.rig import PROFILES, BoardEntry, load_rig
from harness.rig.rig_file import add_boards
from tests.rig.served import write_rig

LEFT = '[board.left]\nprobe = "A"\n'


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "it lists no board"),
        ("format = 2\n" + LEFT, "upgrade imu-hil"),
        ("[board.left]\n", "board.left.probe: this key is required"),
        ('[[board]]\nprobe = "A"', "each board needs a name"),
        ('[board]\nprobe = "A"', "each board needs a name"),
        ('[board.left]\nprobe = " "', "board.left.probe"),
        (LEFT + 'prot = "x"', "did you mean 'port'"),
        (LEFT + 'profile = "fether"', "did you mean 'feather'"),
        (LEFT + 'uart = "usart2"', "did you mean 'usart2_p"),
        (LEFT + "crystal_mhz = 8_000_000", "board.left: crystal_mhz: should be less than"),
        (LEFT + "crystal_mhz = true", "board.left.crystal_mhz"),
        (LEFT + "baud = 0", "baud"),
        (LEFT + 'port = "x"\nusb_serial = "y"', "drop one"),
        (LEFT + "late_port = true", "late_port needs"),
        (LEFT + 'power_cycle = "off && on"', "no shell runs this"),
        (LEFT + '[board.right]\nprobe = "stlink:A"', "left and board.right have the same probe A"),
        (LEFT + 'usb_serial = "f"\n[board.b]\nprobe = "B"\nusb_serial = "F"', "the same port"),
        (LEFT + '[labgrid]\ntags = { board = "f405" }', "both"),
        ("[labgrid]\ntags = {}", "labgrid.tags"),
        ("wait_s = inf\n" + LEFT, "wait_s"),
        (LEFT + LEFT, "not valid TOML"),
    ],
)
def test_a_mistake_is_named_in_one_line(tmp_path, text, words):
    path = tmp_path / "rig.toml"
    path.write_text(text)
    with pytest.raises(InputError) as raised:
        load_rig(path)
    assert str(raised.value).startswith(str(path))
    assert words in str(raised.value)
    assert "\n" not in str(raised.value)


def test_a_power_cycle_script_is_found_beside_the_rig_file(tmp_path):
    boards = {
        "a": {"probe": "A", "power_cycle": ["./relay.sh", "./1"]},
        "b": {"probe": "B", "power_cycle": ["uhubctl"]},
    }
    rig = load_rig(write_rig(tmp_path / "rig.toml", **boards))
    assert rig.board["a"].power_cycle == (str(tmp_path / "relay.sh"), "./1")
    assert rig.board["b"].power_cycle == ("uhubctl",)


@pytest.mark.parametrize(
    ("keys", "options", "expected"),
    [
        ({}, {}, (25, "usart1_pb6_pb7", 115_200)),
        ({"profile": "feather"}, {}, (12, "usart3_pb10_pb11", 2_000_000)),
        ({"profile": "pyboard", "baud": 230_400}, {}, (12, "usart2_pa2_pa3", 230_400)),
        ({"profile": "feather"}, {"crystal": "0"}, (0, "usart3_pb10_pb11", 2_000_000)),
        ({"baud": 9600}, {"baud": "1000000"}, (25, "usart1_pb6_pb7", 1_000_000)),
        ({"crystal_mhz": 12}, {"board_profile": "weact"}, (8, "usart2_pa2_pa3", 2_000_000)),
    ],
)
def test_options_beat_the_rig_file_which_beats_the_project(tmp_path, keys, options, expected):
    path = write_rig(tmp_path / "rig.toml", one={"probe": "virtual:f405-wired", **keys})
    project = BuildSettings(crystal_mhz=25, uart="usart1_pb6_pb7", baud=115_200, cflags=("-Os",))
    with take_board({"rig": str(path), **options}, project) as seat:
        assert (seat.settings.crystal_mhz, seat.settings.uart, seat.settings.baud) == expected
        assert seat.settings.cflags == ("-Os",)


def test_the_help_names_every_profile():
    assert all(name in PROFILE.help for name in PROFILES)


def test_adding_boards_keeps_what_the_file_had(tmp_path):
    path = tmp_path / "rig.toml"
    before = '# Café bench\nwait_s = 5\n[board.f405-1]\nprobe = "A"  # the old one'
    path.write_text(before, encoding="utf-16")
    odd = BoardEntry(probe='B"\\', port="\\\\.\\COM10", profile="weact", baud=9600)
    assert add_boards(path, "f405", [BoardEntry(probe="stlink:A"), odd]) == ["f405-2"]
    assert path.read_text(encoding="utf-8").startswith(before)
    assert load_rig(path).board == {"f405-1": BoardEntry(probe="A"), "f405-2": odd}


@pytest.mark.parametrize(
    "text", ["not a rig file", LEFT + 'port = "COM3"', 'board = { left = { probe = "A" } }']
)
def test_a_file_that_cannot_take_the_board_is_left_alone(tmp_path, text):
    path = tmp_path / "rig.toml"
    path.write_text(text)
    with pytest.raises(InputError):
        add_boards(path, "f405", [BoardEntry(probe="B", port="COM3")])
    assert path.read_text() == text
