/* Unicorn, which executes the instructions. Its functions come from the copy that Python loaded. */
#ifndef VIRTUAL_ENGINE_H
#define VIRTUAL_ENGINE_H

#include <unicorn/unicorn.h>

#include "device.h"
#include "fast_path.h"
#include "timing/timing.h"

#define XPSR_EXCEPTION 0x1FFu
#define XPSR_REALIGNED BIT(9)
#define XPSR_THUMB BIT(24)
#define XPSR_IT 0x0600FC00u
#define CONTROL_NPRIV BIT(0)
#define CONTROL_SPSEL BIT(1)
#define CONTROL_FPCA BIT(2)

/* As in emulator.py. */
typedef struct {
    __typeof__(uc_open) *open;
    __typeof__(uc_close) *close;
    __typeof__(uc_ctl) *ctl;
    __typeof__(uc_mem_map_ptr) *mem_map_ptr;
    __typeof__(uc_mmio_map) *mmio_map;
    __typeof__(uc_hook_add) *hook_add;
    __typeof__(uc_reg_read) *reg_read;
    __typeof__(uc_reg_write) *reg_write;
    __typeof__(uc_emu_start) *emu_start;
    __typeof__(uc_emu_stop) *emu_stop;
    __typeof__(uc_mem_protect) *mem_protect;
    __typeof__(uc_context_alloc) *context_alloc;
    __typeof__(uc_context_save) *context_save;
    __typeof__(uc_context_restore) *context_restore;
    __typeof__(uc_context_free) *context_free;
    __typeof__(uc_context_size) *context_size;
    /* These are no part of Unicorn's interface, and are 0 where they cannot be found. */
    void *inner_reg_read; /* what uc_reg_read calls */
    void (*inner_add_hook)(uc_engine *handle, HookRecord *hook, void **arguments, int count);
    void (*inner_stop_if_asked)(uc_engine *handle, uint32_t is_in_delay_slot);
    size_t it_flag_offset; /* in its record of an engine: see stop_checks.c */
} EngineApi;

typedef struct {
    EngineApi api;
    uc_engine *handle;
    FastPath fast_path;
} Engine;

uc_err engine_open(Board *board, const EngineApi *api);
uc_err engine_first_error(const uc_err *errors, size_t count);
void engine_flush(Board *board, uc_control_type cache);

/* Where Unicorn's record of the engine holds this inner function, or NULL. */
void **engine_find_pointer(const Engine *engine, const void *function);

/* register_file.c: give `machine` the places of the registers and flags, if they can be found. */
void engine_find_registers(Board *board, TimingMachine *machine);

/* Have the code around the instruction at `pc` translated again. */
void engine_forget_instruction(Board *board, uint32_t pc);

uint32_t engine_read(const Board *board, int id);
void engine_write(Board *board, int id, uint32_t value);

/* The stack pointers and masks, which Unicorn hides while the core is unprivileged. */
uint32_t engine_read_special(Board *board, int id);
void engine_write_special(Board *board, int id, uint32_t value);

/* Moves the PC and leaves the Thumb bit as it is. */
void engine_set_pc(Board *board, uint32_t pc);
void engine_set_mode(Board *board, uint32_t exception, uint32_t control);
bool engine_is_privileged(const Board *board);

/* The register that a debugger calls by this number: r0 to r12, sp, lr, pc. */
int engine_register(unsigned number);

#endif
