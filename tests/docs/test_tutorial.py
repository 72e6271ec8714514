"""The tutorial's commands give the output that it shows, and the README's verdict is real."""

import shlex

from tests.docs.pages import README, blocks, read
from tests.docs.tutorial import STEPS, commands, save, shows
from tests.rig.served import served


def test_following_the_tutorial_gives_the_output_that_it_shows(imu_hil, tmp_path):
    results = []
    with served("--board-profile", "nucleo-f411re") as board:
        for step in STEPS:
            if step.file:
                save(step, tmp_path)
            for command, shown in commands(step):
                _, name, *words = shlex.split(command)
                result = imu_hil(name, *words, *(board.options if name == "doctor" else []))
                assert shows(shown, result.out), f"{command}\n{result.out}{result.err}"
                results.append(result)

    assert [result.status for result in results] == [1, 0, 0, 1, 0, 0, 0, 0]
    (verdict,) = (block.text for block in blocks(read(README)) if block.language == "text")
    assert shows(f"...{verdict}...", results[0].out), "run tests/campaigns/readme_figures.py"


def test_other_output_than_is_shown_is_noticed():
    assert shows("...\n1 passed,\n  2 failed ... end", "table\n1 passed, 2 failed and so on\nend\n")
    assert not shows("...\n1 passed", "1 passed, 2 failed")
    assert not shows("... b ... a ...", "a b")
