"""Builds and loads the C half of the board, and declares its functions to ctypes."""

import ctypes
import functools
import sys
from ctypes import c_bool, c_char_p, c_double, c_int, c_size_t, c_uint8, c_uint32, c_void_p
from pathlib import Path
from typing import Any

from harness.virtual.emulator import EngineApi, engine_api

_NATIVE = Path(__file__).parent / "native"
# The calls made for each instruction and each byte cross files, and must be inlined.
# zig can do that only for ELF.
_INLINING = ("-flto", "-fvisibility=protected")

# Each function's result, then the arguments that follow the board.
_BOARD_FUNCTIONS: dict[str, tuple[Any, ...]] = {
    "access_port_is_reachable": (c_bool,),
    "access_port_transfer": (c_uint32, c_bool, c_uint32, c_int, c_uint32, c_void_p, c_uint32),
    "board_create": (c_int, c_void_p, c_void_p, c_void_p, c_char_p, c_double),
    "board_destroy": (None,),
    "board_hold_reset": (None, c_bool),
    "board_interrupt": (None,),
    "board_is_running": (c_bool,),
    "board_memory_at": (c_void_p, c_uint32),
    "board_power_cycle": (None,),
    "board_program": (None, c_uint32, c_char_p, c_uint32),
    "board_run": (None, c_double, c_uint32),
    "board_set_crystal": (None, c_double),
    "board_set_margin": (None, c_double),
    "bus_polled_register": (c_uint32,),
    "board_use_cycle_model": (None, c_uint32, c_char_p),
    "findings_clear": (None,),
    "findings_of": (c_void_p,),
    "outside_add_target": (c_void_p, c_bool, *[c_uint8] * 5),
    "outside_add_wave": (c_int, c_uint8, c_uint8, c_int),
    "outside_connect": (None, c_void_p),
    "outside_now": (c_double,),
    "outside_pull_up": (None, c_uint8),
    "outside_set_wave": (None, c_uint32, c_bool, *[c_double] * 4),
    "pins_armed_edges": (c_int, c_int),
    "schedule_seconds": (c_double,),
    "snapshot_restore": (None, c_void_p),
    "snapshot_size": (c_size_t,),
    "snapshot_take": (c_int, c_void_p),
    "traffic_clear": (None,),
    "traffic_of": (c_void_p,),
    "wire_close": (None,),
    "wire_discard_unsent": (None,),
    "wire_open": (None, c_double, c_int, c_int, c_double, c_double, c_int),
    "wire_receive": (c_uint32, c_void_p),
    "wire_send": (c_uint32, c_char_p, c_uint32),
    "wire_unsent": (c_uint32,),
}


def build(platform: str) -> Path:
    import unicorn

    from harness.build import build_host_library

    headers = Path(unicorn.__file__).parent / "include"
    flags = ("-fomit-frame-pointer", *(_INLINING if platform == "linux" else ()))
    return build_host_library(
        sorted(_NATIVE.rglob("*.c")), include_dirs=[_NATIVE, headers], cflags=flags
    )


@functools.cache
def load() -> tuple[ctypes.CDLL, EngineApi]:
    """The library, and the table of Unicorn's functions that it is to call."""
    api = engine_api()
    path = build(sys.platform)
    library = ctypes.CDLL(str(path))
    library.board_size.restype = library.timing_size.restype = c_size_t
    for name, (result, *arguments) in _BOARD_FUNCTIONS.items():
        function = getattr(library, name)
        function.restype, function.argtypes = result, [c_void_p, *arguments]
    return library, api
