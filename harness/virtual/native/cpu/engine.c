#include "board.h"

#define TRANSLATION_BYTES (32u << 20) /* Unicorn's default is a gigabyte, slow to flush */
#define ANY_HANDLER 1
#define SEARCHED_POINTERS 64 /* far less than the record holds */

uc_err engine_first_error(const uc_err *errors, size_t count) {
    for (size_t index = 0; index < count; index++) {
        if (errors[index] != UC_ERR_OK) {
            return errors[index];
        }
    }
    return UC_ERR_OK;
}

uc_err engine_open(Board *board, const EngineApi *api) {
    Engine *const engine = &board->engine;
    engine->api = *api;
    /* UC_MODE_MCLASS would select a Cortex-M33. */
    const uc_err error = api->open(UC_ARCH_ARM, UC_MODE_THUMB, &engine->handle);
    if (error != UC_ERR_OK) {
        return error;
    }
    uc_err errors[6];
    errors[0] = api->ctl(engine->handle, UC_CTL_WRITE(UC_CTL_CPU_MODEL, 1), UC_CPU_ARM_CORTEX_M4);
    errors[1] =
        api->ctl(engine->handle, UC_CTL_WRITE(UC_CTL_TCG_BUFFER_SIZE, 1), TRANSLATION_BYTES);
    /* With an empty list of exits, there is no address at which a run ends by itself. */
    errors[2] = api->ctl(engine->handle, UC_CTL_WRITE(UC_CTL_UC_USE_EXITS, 1), 1);
    errors[3] = memory_attach(board);
    errors[4] = execute_attach(board);
    errors[5] = translation_attach(board);
    return engine_first_error(errors, COUNT(errors));
}

void **engine_find_pointer(const Engine *engine, const void *function) {
    void **const record = (void **)engine->handle;
    for (size_t index = 0; function && index < SEARCHED_POINTERS; index++) {
        if (record[index] == function) {
            return &record[index];
        }
    }
    return NULL;
}

void engine_flush(Board *board, uc_control_type cache) {
    board->engine.api.ctl(board->engine.handle, UC_CTL_WRITE(cache, 0));
    if (cache == UC_CTL_TB_FLUSH) {
        translation_forget_code(board);
    } else if (!board->core.is_abandoning) {
        translation_forget_map(board);
    }
}

void engine_forget_instruction(Board *board, uint32_t pc) {
    board->engine.api.ctl(board->engine.handle, UC_CTL_WRITE(UC_CTL_TB_REMOVE_CACHE, 2),
                          (uint64_t)pc, (uint64_t)pc + 2);
}

uint32_t engine_read(const Board *board, int id) {
    uint32_t value = 0;
    board->engine.api.reg_read(board->engine.handle, id, &value);
    return value;
}

void engine_write(Board *board, int id, uint32_t value) {
    /* Under its plain name, a write to xPSR would leave out the GE flags. */
    id = id == UC_ARM_REG_XPSR ? UC_ARM_REG_XPSR_NZCVQG : id;
    board->engine.api.reg_write(board->engine.handle, id, &value);
}

bool engine_is_privileged(const Board *board) {
    return !(engine_read(board, UC_ARM_REG_CONTROL) & CONTROL_NPRIV) ||
           engine_read(board, UC_ARM_REG_IPSR) != 0;
}

uint32_t engine_read_special(Board *board, int id) {
    if (engine_is_privileged(board)) {
        return engine_read(board, id);
    }
    engine_write(board, UC_ARM_REG_IPSR, ANY_HANDLER);
    const uint32_t value = engine_read(board, id);
    engine_write(board, UC_ARM_REG_IPSR, 0);
    return value;
}

void engine_write_special(Board *board, int id, uint32_t value) {
    const uint32_t exception = engine_read(board, UC_ARM_REG_IPSR);
    engine_write(board, UC_ARM_REG_IPSR, ANY_HANDLER);
    engine_write(board, id, value);
    engine_write(board, UC_ARM_REG_IPSR, exception);
}

void engine_set_pc(Board *board, uint32_t pc) {
    const bool thumb = engine_read(board, UC_ARM_REG_EPSR) & XPSR_THUMB;
    engine_write(board, UC_ARM_REG_PC, (pc & ~1u) | thumb);
}

/* CONTROL obeys the rules of MSR: nPRIV needs privilege, and SPSEL needs thread mode as well. */
void engine_set_mode(Board *board, uint32_t exception, uint32_t control) {
    engine_write(board, UC_ARM_REG_IPSR, ANY_HANDLER);
    engine_write(board, UC_ARM_REG_CONTROL, 0);
    engine_write(board, UC_ARM_REG_IPSR, 0);
    engine_write(board, UC_ARM_REG_CONTROL, control);
    engine_write(board, UC_ARM_REG_IPSR, exception);
    /* Only a write to the flags makes Unicorn translate for the new mode. */
    engine_write(board, UC_ARM_REG_APSR_NZCV, engine_read(board, UC_ARM_REG_XPSR));
}

int engine_register(unsigned number) {
    static const int LAST[] = {UC_ARM_REG_SP, UC_ARM_REG_LR, UC_ARM_REG_PC};
    return number <= 12 ? UC_ARM_REG_R0 + (int)number : LAST[number - 13];
}
