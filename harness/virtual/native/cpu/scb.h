/* The system control block, with the FPU's control registers. */
#ifndef VIRTUAL_SCB_H
#define VIRTUAL_SCB_H

#include "device.h"

#define SCR_SLEEPONEXIT BIT(1)
#define SCR_SLEEPDEEP BIT(2)
#define SCR_SEVONPEND BIT(4)
#define CCR_NONBASETHRDENA BIT(0)
#define CCR_UNALIGN_TRP BIT(3)
#define CCR_DIV_0_TRP BIT(4)
#define CCR_STKALIGN BIT(9)
#define FPCCR_LSPACT BIT(0)
#define FPCCR_LSPEN BIT(30)
#define FPCCR_ASPEN BIT(31)

/* Its registers lie in three stretches. Each unit is the stretch's address / 0x100. */
enum {
    SCB_AUXILIARY = 0x0,
    SCB_MAIN = 0xD,
    SCB_EXTENSION = 0xF,
};

typedef struct {
    uint32_t auxiliary_control;
    uint32_t vector_table;
    uint32_t system_control;
    uint32_t configuration;
    uint32_t fault_status;
    uint32_t hard_fault_status;
    uint32_t fault_address; /* MMFAR and BFAR are one register on a Cortex-M4 */
    uint32_t coprocessor_access;
    uint32_t fpu_starts_after; /* the instruction behind the write to CPACR, or 0 */
    uint32_t mpu_control;
    uint32_t fpu_control;
    uint32_t fpu_frame;
    uint32_t fpu_default_status;
    bool lacks_fpu_context; /* CONTROL.FPCA is clear */
} Scb;

extern const Device scb_device;

/* Whether the present instruction may use the FPU. */
bool scb_grants_fpu(Board *board);
/* CONTROL may have changed. */
void scb_note_control(Board *board);
bool scb_stores_are_precise(const Board *board);
void scb_set_lazy_stacking(Board *board, bool outstanding);

#endif
