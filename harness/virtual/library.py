"""Builds and loads the C half of the board, and declares its functions to ctypes."""

import ctypes
import functools
import sys
from ctypes import c_bool, c_char_p, c_double, c_int, c_size_t, c_uint8, c_uint32, c_void_p
from pathlib import Path
from typing import Any

from harness.core.errors import RigError

_NATIVE = Path(__file__).parent / "native"
# The calls made for each instruction and each byte cross files, and must be inlined.
# zig can do that only for ELF.
_INLINING = ("-flto", "-fvisibility=protected")

# The members of EngineApi in native/cpu/engine.h.
_ENGINE_API = (
    "open",
    "close",
    "ctl",
    "mem_map_ptr",
    "mmio_map",
    "hook_add",
    "reg_read",
    "reg_write",
    "emu_start",
    "emu_stop",
    "mem_protect",
    "context_alloc",
    "context_save",
    "context_restore",
    "context_free",
    "context_size",
)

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
def load() -> tuple[ctypes.CDLL, "ctypes.Array[c_void_p]"]:
    """The library, and the table of Unicorn's functions that it is to call."""
    try:
        from unicorn.unicorn_py3.unicorn import uclib
    except ImportError as error:
        raise RigError(f"the virtual board cannot load Unicorn ({error}); reinstall it") from error

    path = build(sys.platform)
    library = ctypes.CDLL(str(path))
    library.board_size.restype = library.timing_size.restype = c_size_t
    for name, (result, *arguments) in _BOARD_FUNCTIONS.items():
        function = getattr(library, name)
        function.restype, function.argtypes = result, [c_void_p, *arguments]
    addresses = [ctypes.cast(getattr(uclib, f"uc_{name}"), c_void_p) for name in _ENGINE_API]
    addresses.append(ctypes.cast(getattr(uclib, "reg_read_arm", 0), c_void_p))
    return library, (c_void_p * len(addresses))(*addresses)
