#include "board.h"

/* Offsets from 0xE000E000. */
enum {
    ICTR = 0x004,
    ACTLR = 0x008,
    CPUID = 0xD00,
    ICSR = 0xD04,
    VTOR = 0xD08,
    AIRCR = 0xD0C,
    SCR = 0xD10,
    CCR = 0xD14,
    SHPR1 = 0xD18,
    SHPR2 = 0xD1C,
    SHPR3 = 0xD20,
    SHCSR = 0xD24,
    CFSR = 0xD28,
    HFSR = 0xD2C,
    DFSR = 0xD30,
    MMFAR = 0xD34,
    BFAR = 0xD38,
    ID_PFR0 = 0xD40,
    CPACR = 0xD88,
    MPU_TYPE = 0xD90,
    MPU_CTRL = 0xD94,
    STIR = 0xF00,
    FPCCR = 0xF34,
    FPCAR = 0xF38,
    FPDSCR = 0xF3C,
    MVFR0 = 0xF40,
    MVFR1 = 0xF44,
};

#define ACTLR_DISDEFWBUF BIT(1)
#define ICSR_RETTOBASE BIT(11)
#define ICSR_ISRPENDING BIT(22)
#define AIRCR_KEY 0x05FAu
#define AIRCR_VECTRESET BIT(0)
#define AIRCR_SYSRESETREQ BIT(2)
#define CPACR_CP10_CP11 0x00F00000u

typedef struct {
    uint8_t number;
    uint8_t bit;
} ExceptionBit;

static const ExceptionBit ICSR_SET[] = {{2, 31}, {14, 28}, {15, 26}};
static const ExceptionBit ICSR_CLEAR[] = {{14, 27}, {15, 25}};
static const ExceptionBit SHCSR_ACTIVE[] = {{4, 0}, {5, 1}, {6, 3}, {11, 7}, {14, 10}, {15, 11}};
static const ExceptionBit SHCSR_PENDED[] = {{6, 12}, {4, 13}, {5, 14}, {11, 15}};
static const ExceptionBit SHCSR_ENABLED[] = {{4, 16}, {5, 17}, {6, 18}};

/* ID_PFR0 to ID_ISAR4. */
static const uint32_t FEATURES[] = {0x30,       0x200,      0x00100000, 0,          0x00100030,
                                    0,          0x01000000, 0,          0x01141110, 0x02112000,
                                    0x21232231, 0x01111131, 0x01310132};

bool scb_stores_are_precise(const Board *board) {
    return board->scb.auxiliary_control & ACTLR_DISDEFWBUF;
}

static void choose_notices(Board *board) {
    const Scb *const scb = &board->scb;
    const bool fpu_is_free = FIELD(scb->coprocessor_access, 20, 2) == 3 &&
                             !(scb->fpu_control & FPCCR_LSPACT) && scb->fpu_starts_after == 0 &&
                             !scb->lacks_fpu_context;
    board->core.notices = TIMING_ALIGNMENT_FAULT | TIMING_CONTROLS | TIMING_EXCLUSIVE |
                          (fpu_is_free ? 0 : TIMING_USES_FPU) |
                          (scb->configuration & CCR_UNALIGN_TRP ? TIMING_UNALIGNED : 0) |
                          (scb->configuration & CCR_DIV_0_TRP ? TIMING_DIVIDES_BY_ZERO : 0);
}

/* Without a barrier, the instruction behind the write to CPACR is decoded with the FPU still off.
 */
bool scb_grants_fpu(Board *board) {
    const bool is_too_early = board->core.pc == board->scb.fpu_starts_after;
    const uint32_t access = FIELD(board->scb.coprocessor_access, 20, 2);
    board->scb.fpu_starts_after = 0;
    choose_notices(board);
    return !is_too_early && (access == 3 || (access == 1 && engine_is_privileged(board)));
}

void scb_note_control(Board *board) {
    board->scb.lacks_fpu_context = !(engine_read(board, UC_ARM_REG_CONTROL) & CONTROL_FPCA);
    choose_notices(board);
}

void scb_set_lazy_stacking(Board *board, bool outstanding) {
    board->scb.fpu_control = (board->scb.fpu_control & ~FPCCR_LSPACT) | outstanding;
    choose_notices(board);
}

static uint32_t gather(const Board *board, const ExceptionBit *bits, size_t count,
                       bool (*holds)(const Board *, unsigned)) {
    uint32_t value = 0;
    for (size_t index = 0; index < count; index++) {
        value |= holds(board, bits[index].number) ? BIT(bits[index].bit) : 0;
    }
    return value;
}

static uint32_t read_interrupt_state(const Board *board) {
    return engine_read(board, UC_ARM_REG_IPSR) | nvic_most_urgent(board) << 12 |
           (nvic_active_count(board) == 1 ? ICSR_RETTOBASE : 0) |
           (board->nvic.pending >> EXCEPTION_FIRST_IRQ ? ICSR_ISRPENDING : 0) |
           gather(board, ICSR_SET, COUNT(ICSR_SET), nvic_is_pending);
}

static uint32_t read_priorities(const Board *board, uint32_t offset) {
    const uint8_t *const priority = &board->nvic.priority[4 + offset - SHPR1];
    return priority[0] | priority[1] << 8 | priority[2] << 16 | (uint32_t)priority[3] << 24;
}

/* The registers that merely hold a value, and which bits of it. */
static uint32_t *plain_register(Scb *scb, uint32_t offset, uint32_t *writable) {
    const struct {
        uint32_t offset;
        uint32_t writable;
        uint32_t *value;
    } registers[] = {
        {ACTLR, 0x307, &scb->auxiliary_control},
        {VTOR, 0xFFFFFF80, &scb->vector_table},
        {SCR, 0x16, &scb->system_control},
        {CCR, 0x31B, &scb->configuration},
        {CFSR, 0, &scb->fault_status},
        {HFSR, 0, &scb->hard_fault_status},
        {MMFAR, UINT32_MAX, &scb->fault_address},
        {BFAR, UINT32_MAX, &scb->fault_address},
        {CPACR, CPACR_CP10_CP11, &scb->coprocessor_access},
        {MPU_CTRL, 0x7, &scb->mpu_control},
        {FPCCR, 0xC000017B, &scb->fpu_control},
        {FPCAR, 0xFFFFFFF8, &scb->fpu_frame},
        {FPDSCR, 0x07C00000, &scb->fpu_default_status},
    };
    for (size_t index = 0; index < COUNT(registers); index++) {
        if (registers[index].offset == offset) {
            *writable = registers[index].writable;
            return registers[index].value;
        }
    }
    return NULL;
}

static uint32_t on_read(Board *board, const Access *access) {
    const uint32_t offset = 0x100 * access->unit + access->offset;
    switch (offset) {
    case ICTR:
        return (board->chip->interrupts - 1) / 32;
    case CPUID:
        return 0x410FC241;
    case ICSR:
        return read_interrupt_state(board);
    case AIRCR:
        return 0xFA050000 | board->nvic.grouping << 8;
    case SHPR1:
    case SHPR2:
    case SHPR3:
        return read_priorities(board, offset);
    case SHCSR:
        return gather(board, SHCSR_ACTIVE, COUNT(SHCSR_ACTIVE), nvic_is_active) |
               gather(board, SHCSR_PENDED, COUNT(SHCSR_PENDED), nvic_is_pending) |
               gather(board, SHCSR_ENABLED, COUNT(SHCSR_ENABLED), nvic_is_enabled);
    case DFSR:
        return board->debug.halt_reasons;
    case MPU_TYPE:
        return 0x800;
    case MVFR0:
        return 0x10110021;
    case MVFR1:
        return 0x11000011;
    }
    if (offset - ID_PFR0 < sizeof FEATURES) {
        return FEATURES[(offset - ID_PFR0) / 4];
    }
    uint32_t writable;
    const uint32_t *const value = plain_register(&board->scb, offset, &writable);
    return value != NULL ? *value : 0;
}

static void pend_each(Board *board, const ExceptionBit *bits, size_t count, uint32_t value,
                      bool pending) {
    for (size_t index = 0; index < count; index++) {
        if (value & BIT(bits[index].bit)) {
            nvic_set_pending(board, bits[index].number, pending);
        }
    }
}

static void write_handler_state(Board *board, const Access *access) {
    const uint32_t value = merged(on_read(board, access), access);
    pend_each(board, SHCSR_PENDED, COUNT(SHCSR_PENDED), value, true);
    pend_each(board, SHCSR_PENDED, COUNT(SHCSR_PENDED), ~value, false);
    for (size_t index = 0; index < COUNT(SHCSR_ENABLED); index++) {
        nvic_set_enabled(board, SHCSR_ENABLED[index].number, value & BIT(SHCSR_ENABLED[index].bit));
    }
}

static void write_reset_control(Board *board, uint32_t value) {
    if (value >> 16 != AIRCR_KEY) {
        return;
    }
    board->nvic.grouping = FIELD(value, 8, 3);
    if (value & AIRCR_SYSRESETREQ) {
        core_request_reset(board, RCC_CSR_SFTRSTF);
    } else if ((value & AIRCR_VECTRESET) && board->core.state == CORE_HALTED) {
        scb_device.reset(board, SCB_MAIN);
        systick_device.reset(board, 0);
        nvic_device.reset(board, 0);
        core_reset(board);
    }
}

static void write_plain(Board *board, uint32_t offset, const Access *access) {
    Scb *const scb = &board->scb;
    uint32_t writable;
    uint32_t *const value = plain_register(scb, offset, &writable);
    if (value == NULL) {
        return;
    }
    if (offset == CPACR && *value == 0 && !board->bus.by_debugger) {
        scb->fpu_starts_after = execute_address_after(board, board->core.pc);
    }
    *value = writable != 0 ? merged(*value, access) & writable : *value & ~access->value;
    if ((offset == MPU_CTRL && (*value & 1)) || (offset == FPDSCR && *value != 0)) {
        WARNING(board, "unmodelled-feature", 0xE000E000 + offset);
    } else if (offset == VTOR && *value % 0x200 != 0) {
        WARNING(board, "vector-table-alignment", *value);
    }
    choose_notices(board);
}

static void on_write(Board *board, const Access *access) {
    const uint32_t offset = 0x100 * access->unit + access->offset;
    if (offset == ICSR) {
        pend_each(board, ICSR_CLEAR, COUNT(ICSR_CLEAR), access->value, false);
        pend_each(board, ICSR_SET, COUNT(ICSR_SET), access->value, true);
    } else if (offset == AIRCR) {
        write_reset_control(board, access->value);
    } else if (offset >= SHPR1 && offset <= SHPR3) {
        const uint32_t value = merged(read_priorities(board, offset), access);
        for (unsigned lane = 0; lane < 4; lane++) {
            board->nvic.priority[4 + offset - SHPR1 + lane] =
                (value >> 8 * lane) & NVIC_PRIORITY_BITS;
        }
    } else if (offset == SHCSR) {
        write_handler_state(board, access);
    } else if (offset == DFSR) {
        board->debug.halt_reasons &= ~access->value;
    } else if (offset == STIR && access->value < board->chip->interrupts) {
        nvic_set_pending(board, EXCEPTION_FIRST_IRQ + access->value, true);
    } else {
        write_plain(board, offset, access);
    }
    core_look_up(board);
}

static void on_reset(Board *board, unsigned unit) {
    (void)unit;
    board->scb = (Scb){.configuration = CCR_STKALIGN, .fpu_control = FPCCR_ASPEN | FPCCR_LSPEN};
    choose_notices(board);
}

const Device scb_device = {on_read, on_write, on_reset};
