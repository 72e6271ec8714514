"""The ASL folder format of the EuRoC MAV data sets, which TUM VI and others also use."""

from dataclasses import replace

from harness.readers.formats import delimited
from harness.readers.log import Channel, Log
from harness.readers.options import ReadOptions
from harness.readers.text.channels import read_channels
from harness.readers.text.opening import try_table
from harness.readers.text.roles import Group
from harness.readers.text.table import Table

_TRUTH_FOLDERS = ("state_groundtruth_estimate0", "mocap0")


def matches(table: Table) -> bool:
    """Whether the table is an `imu0/data.csv`."""
    return table.find("w_RS_S_x [rad s^-1]", "a_RS_S_x [m s^-2]") is not None


def read(table: Table, options: ReadOptions) -> Log:
    """Read the IMU, and the ground truth from the folder beside it."""
    log = delimited.read(table, options, "EuRoC data set")
    if truth := _read_truth(table, options, log.notes):
        log.channels["truth"] = truth
    return log


def _read_truth(imu: Table, options: ReadOptions, notes: list[str]) -> Channel | None:
    for folder in _TRUTH_FOLDERS:
        table = try_table(imu.path.absolute().parent.parent / folder / "data.csv", options)
        if table and (columns := table.find(*(f"q_RS_{part}" for part in "wxyz"))):
            groups = {"truth": Group(tuple(columns))}
            truth = read_channels(table, groups, options, notes, (0, False))["truth"]
            clock = truth.clock and replace(truth.clock, tick=1e-9)
            return replace(truth, label=f"{folder}/data.csv", clock=clock)
    return None
