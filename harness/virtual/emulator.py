"""What the C half of the board needs of the Unicorn that Python has loaded."""

import ctypes
from ctypes import c_size_t, c_void_p

from harness.core.errors import RigError

_PUBLIC = (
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
# The board is faster with these, and gives the same results where the library does not name them.
_INNER = ("reg_read_arm", "uc_add_inline_hook_arm", "helper_check_exit_request_arm")

_SEARCHED_BYTES = 4096  # of Unicorn's record of an engine, which is three times as long
_IT_ALWAYS, _BX_LR = b"\xe8\xbf", b"\x70\x47"


class EngineApi(ctypes.Structure):
    """As in native/cpu/engine.h."""

    _fields_ = (
        ("public", c_void_p * len(_PUBLIC)),
        ("inner", c_void_p * len(_INNER)),
        ("it_flag_offset", c_size_t),
    )


def engine_api() -> EngineApi:
    try:
        from unicorn.unicorn_py3.unicorn import uclib
    except ImportError as error:
        raise RigError(f"the virtual board cannot load Unicorn ({error}); reinstall it") from error

    api = EngineApi()
    api.public[:] = [ctypes.cast(getattr(uclib, f"uc_{name}"), c_void_p) for name in _PUBLIC]
    api.inner[:] = [ctypes.cast(getattr(uclib, name, 0), c_void_p) for name in _INNER]
    api.it_flag_offset = _find_it_flag() if all(api.inner) else 0
    return api


def _find_it_flag() -> int:
    """The one byte that tells whether the last instruction translated was in an IT block, or 0."""
    import unicorn

    engine = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB)
    engine.ctl_set_tcg_buffer_size(1 << 20)
    engine.mem_map(0, 0x1000)
    expected, records = (1, 0, 0, 1, 1, 0), []
    for number, is_conditional in enumerate(expected, start=1):
        engine.mem_write(16 * number, _IT_ALWAYS * is_conditional + _BX_LR)
        engine.reg_write(unicorn.arm_const.UC_ARM_REG_LR, 1)
        engine.emu_start(16 * number | 1, until=0)
        records.append(ctypes.string_at(engine._uch, _SEARCHED_BYTES))
    found = [offset for offset, seen in enumerate(zip(*records, strict=True)) if seen == expected]
    return found[0] if len(found) == 1 else 0
