/* Finds where Unicorn keeps the registers, since asking for them costs a tenth of all the time.
 *
 * It has no interface for that. But it calls a function through its record of the engine to read
 * one, and passes the core's state to it; so one of ours stands in for that function, once. What is
 * found is used only if it reads back as the interface says. */
#include <string.h>

#include "board.h"

#define SEARCHED_WORDS 256 /* far less than the core's state holds */

static uc_err tell_state(const uint32_t *state, int mode, unsigned id, void *value, size_t *size) {
    (void)mode;
    (void)id;
    (void)size;
    memcpy(value, &state, sizeof state);
    return UC_ERR_OK;
}

static const uint32_t *find_state(const Engine *engine) {
    void **const place = engine_find_pointer(engine, engine->api.inner_reg_read);
    const uint32_t *state = NULL;
    if (place) {
        *place = (void *)tell_state;
        engine->api.reg_read(engine->handle, UC_ARM_REG_R0, &state);
        *place = engine->api.inner_reg_read;
    }
    return state;
}

static bool holds_registers(Board *board, const uint32_t *registers) {
    bool holds = true;
    for (unsigned number = 0; number < 15; number++) {
        const uint32_t before = engine_read(board, engine_register(number));
        engine_write(board, engine_register(number), 0x5EED0000u + 4 * number);
        holds = holds && registers[number] == 0x5EED0000u + 4 * number;
        engine_write(board, engine_register(number), before);
    }
    return holds;
}

static bool holds_flags(Board *board, const TimingFlags *flags) {
    const uint32_t before = engine_read(board, UC_ARM_REG_APSR_NZCV);
    bool holds = true;
    for (uint32_t nzcv = 0; holds && nzcv < 16; nzcv++) {
        engine_write(board, UC_ARM_REG_APSR_NZCV, nzcv << 28);
        holds = timing_nzcv(flags) == nzcv;
    }
    engine_write(board, UC_ARM_REG_APSR_NZCV, before);
    return holds;
}

void engine_find_registers(Board *board, TimingMachine *machine) {
    engine_read(board, UC_ARM_REG_R0); /* Unicorn sets itself up at its first use */
    const uint32_t *const state = find_state(&board->engine);
    if (!state || !holds_registers(board, state)) {
        return;
    }
    machine->registers = state;
    for (size_t word = 0; !machine->flags && word < SEARCHED_WORDS; word++) {
        const TimingFlags *const flags = (const TimingFlags *)&state[word];
        machine->flags = holds_flags(board, flags) ? flags : NULL;
    }
}
