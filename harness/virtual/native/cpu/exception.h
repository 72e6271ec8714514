/* Exception entry and return (exception.c) and faults (fault.c), after ARMv7-M chapter B1.5. */
#ifndef VIRTUAL_EXCEPTION_H
#define VIRTUAL_EXCEPTION_H

#include "device.h"

enum {
    EXCEPTION_NMI = 2,
    EXCEPTION_HARD_FAULT = 3,
    EXCEPTION_MEM_MANAGE = 4,
    EXCEPTION_BUS_FAULT = 5,
    EXCEPTION_USAGE_FAULT = 6,
    EXCEPTION_SVC = 11,
    EXCEPTION_PEND_SV = 14,
    EXCEPTION_SYSTICK = 15,
    EXCEPTION_FIRST_IRQ = 16,
    EXCEPTION_LIMIT = 128, /* more than any chip has */
};

#define CFSR_IACCVIOL BIT(0)
#define CFSR_IBUSERR BIT(8)
#define CFSR_PRECISERR BIT(9)
#define CFSR_IMPRECISERR BIT(10)
#define CFSR_UNSTKERR BIT(11)
#define CFSR_STKERR BIT(12)
#define CFSR_BFARVALID BIT(15)
#define CFSR_UNDEFINSTR BIT(16)
#define CFSR_INVSTATE BIT(17)
#define CFSR_INVPC BIT(18)
#define CFSR_NOCP BIT(19)
#define CFSR_UNALIGNED BIT(24)
#define CFSR_DIVBYZERO BIT(25)
#define HFSR_VECTTBL BIT(1)
#define HFSR_FORCED BIT(30)
#define HFSR_DEBUGEVT BIT(31)

unsigned exception_count(const Board *board);
void exception_enter(Board *board, unsigned number);
void exception_return(Board *board, uint32_t exc_return);
void exception_lock_up(Board *board);

/* An FPU instruction is about to run: does the stacking that was put off. */
void exception_prepare_fpu(Board *board);

/* Records a fault in CFSR. Returns the exception that handles it, or 0 if the core locked up. */
unsigned fault_escalate(Board *board, uint32_t status);

void fault_instruction(Board *board, uint32_t status);
void fault_notice(Board *board, uint32_t notices);
void fault_access(Board *board, uint32_t page);
void fault_late_store(Board *board, uint32_t address);
void fault_fetch(Board *board);
void fault_supervisor_call(Board *board);
void fault_breakpoint(Board *board);

#endif
