"""Mistakes in the project file of an image, and the draft of one."""

import tomllib

import pytest

from harness.bench.image.settings import ImageSettings

MISTAKES = [
    (
        '"PA4"',
        '"PB0"',
        "never addresses the icm20948 on spi1 with select PB0; it selects PA4 on spi1",
    ),
    (
        '"spi1"',
        '"spi2"',
        "on spi2 with select PA4; it selects PA4 on spi1 (no answer; commands 0x7F",
    ),
    (
        '"PC4"',
        '"PC5"',
        "sensor[1].interrupt: the firmware reads no samples, and waits for an edge on PC4",
    ),
    ('"icm20948"', '"icm2094"', "image.sensor[1]: chip: there is no model of 'icm2094'"),
    ('bus = "spi1"', "", "image.sensor[1]: say where it is"),
    ("[[image.sensor]]", "[image.sensor]", "write one [[image.sensor]] for each chip"),
    ('"filter.doe.attitude.quaternion"', "0x08000000", "0x08000000 is not in the RAM"),
    ('"filter.doe.attitude.quaternion"', '["a", "b"]', "give one expression, or four"),
    ('quaternion = "filter.doe.attitude.quaternion"', "", "name the image's output"),
    ('"cdoe_update"', '"cdoe_updat"', "filter.app.function: the image has no function"),
    ('"cdoe"', '"host"', "must be one in Python"),
    ("crystal_mhz = 8", 'high = ["PZ1"]', "image.high: "),
    ("rate_hz", "settle_s", "for an image, raise image.warm_up_s"),
    ("rate_hz", 'tolerate = { spi_mode = "x" }\nrate_hz', "did you mean 'spi-mode'"),
    ("build/app.elf", "app.elf", "app.elf: no such file"),
]


@pytest.mark.parametrize(("old", "new", "message"), MISTAKES, ids=[each[1] for each in MISTAKES])
def test_mistakes_are_named(example, old, new, message):
    example.plant(("imu-hil.toml", old, new), ("imu-hil.toml", "warm_up_s = 1", "warm_up_s = 0.4"))
    done = example.check("level_and_still")
    assert done.status == 2
    assert message in done.text


def test_another_chip_than_the_firmware_wants_fails_with_what_was_said(example):
    example.plant(("imu-hil.toml", '"icm20948"', '"mpu6000"'))
    done = example.check("level_and_still")
    assert done.status == 1
    assert "does not keep reading a gyroscope" in done.text
    assert "PA4 on spi1 (answered; commands 0x7F 0x80" in done.text


def test_a_wrong_mounting_is_told_how_to_be_declared(example):
    example.plant(("imu-hil.toml", 'bus = "spi1"', 'bus = "spi1"\naxes = "y,-x,z"'))
    example.undeclare("golden")
    assert 'declare `axes = "x,y,z"`' in example.check("level_and_still").text


@pytest.mark.parametrize(
    "words", [("--probe", "0123"), ("--target", "stm32l432kc"), ("--realtime",)]
)
def test_only_the_virtual_board_runs_an_image(example, words):
    done = example.check("level_and_still", *words)
    assert done.status == 2
    assert "an [image]" in done.text


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("= 512", "= true", "filter.app: budget_stack_bytes: should be a number, not true"),
        ("rate_hz", 'euler_unit = "rad"\nrate_hz', "euler_unit: has no effect on a quaternion"),
        ("rate_hz", "max_rate_hz", "max_rate_hz: an image sets its own rate"),
    ],
)
def test_keys_that_would_be_misread_or_ignored_are_refused(example, old, new, message):
    example.edit("imu-hil.toml", old, new)
    done = example.check("level_and_still")
    assert done.status == 2
    assert message in done.text


def test_an_address_may_be_text_and_one_pin_needs_no_list():
    sensor = {"chip": "bmi088", "bus": "I2C1", "address": {"gyr": "0x69"}}
    image = ImageSettings(path="app.elf", high="PC13", sensor=[sensor])
    assert image.high == ("PC13",)
    assert (image.sensor[0].bus, image.sensor[0].address) == ("i2c1", {"gyr": 0x69})


def test_keys_of_an_image_need_one(example):
    example.write("imu-hil.toml", '[filter.cdoe]\nfunction = "cdoe_update"\n')
    assert "filter.cdoe.function: is for an [image]" in example.check().text


@pytest.mark.parametrize("name", ["app.elf", "app.bin"])
def test_a_draft_finds_the_wiring_and_the_output_and_passes(example, name):
    written = tomllib.loads((example.folder / "imu-hil.toml").read_text("utf-8"))
    example.edit("board.c", "(4u | 168u", "(6u | 168u")
    firmware = example.build(name)
    assert example.imu_hil("new", "--image", name).status == 2  # there is a project file
    assert example.imu_hil("new", "--image", name, "draft").status == 0
    draft = tomllib.loads((example.folder / "draft/imu-hil.toml").read_text("utf-8"))
    assert draft["image"]["sensor"] == written["image"]["sensor"]
    assert draft["image"]["crystal_mhz"] == 12
    if name == "app.elf":
        assert draft["filter"]["app"].items() <= written["filter"]["app"].items()
    else:
        assert int(draft["filter"]["app"]["quaternion"], 16) == firmware.symbol("filter")
    assert example.check("known_turn", "--config", "draft/imu-hil.toml").status == 0
