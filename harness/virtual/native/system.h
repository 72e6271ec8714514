/* What the system blocks drive, beyond peripheral.h. They are the ones that give the others their
 * clocks, pins, DMA and memory: RCC, PWR, GPIO, DMA, FLASH, SYSCFG, DBGMCU and IWDG. */
#ifndef VIRTUAL_SYSTEM_H
#define VIRTUAL_SYSTEM_H

#include "peripheral.h"

#define FLASH_START 0x08000000u
#define SRAM_START 0x20000000u
#define CCM_START 0x10000000u
#define NO_FUNCTION UINT8_MAX

#define RCC_CSR_BORRSTF BIT(25)
#define RCC_CSR_PADRSTF BIT(26)
#define RCC_CSR_PORRSTF BIT(27)
#define RCC_CSR_SFTRSTF BIT(28)
#define RCC_CSR_WDGRSTF BIT(29)

/* The lines between the blocks and the core, each with its driver. */
typedef struct {
    uint8_t uid[12];        /* the factory */
    double crystal_hz;      /* the board */
    double margin;          /* the board: how far over a clock's limit the chip still works */
    uint32_t reset_flags;   /* each reset, until RCC clears them */
    unsigned voltage_scale; /* PWR: the field VOS */
    bool is_over_driven;    /* PWR */
    uint32_t boot_address;  /* SYSCFG: what appears at address 0 */
    uint64_t exti_ports;    /* SYSCFG: four bits for each line */
    bool clocks_sleep;      /* DBGMCU: the core's clock, and its counter, go on during WFI */
    bool freezes_watchdog;  /* DBGMCU */
    uint32_t options;       /* FLASH: the option bytes, in the layout of FLASH_OPTCR */
} Signals;

/* What the flash controller tells the core. */
typedef struct {
    bool is_too_slow; /* a fetch gives garbage, for want of wait states */
    unsigned wait_states;
    unsigned wait_states_needed;
    bool prefetches;
    bool is_read_protected;
    bool is_sealed;    /* level 2: no debugger, ever again */
    bool is_reflashed; /* by a debugger, since the last reset */
} FlashSignals;

typedef struct {
    uint32_t pc;
    bool is_halted;
    bool is_in_reset;
    bool is_debugged;
} CoreView;

Signals *system_signals(const Peripheral *self);
CoreView system_core(const Peripheral *self);
void system_notify(Peripheral *self, Notice notice);
void system_send_event(Peripheral *self); /* for WFE */
void system_request_reset(Peripheral *self, uint32_t cause);

/* Whether a clock is too fast to work. One that only uses up the margin is a warning. */
bool system_is_too_fast(Peripheral *self, double hz, uint32_t limit_mhz);
void system_set_clocks(Peripheral *self, Clocks clocks, uint32_t rcc_cfgr);
void system_enable_gates(Peripheral *self, unsigned word, uint32_t bits);
void system_hold_gates(Peripheral *self, unsigned word, uint32_t bits); /* in reset */

/* `function` is an alternate function, or NO_FUNCTION. Says whether that is a change. */
bool system_set_function(Peripheral *self, unsigned pin, unsigned function);

/* A bit for each pin of the port. */
void system_drive_port(Peripheral *self, uint16_t low, uint16_t high, uint16_t pulled_up);
uint16_t system_port_levels(const Peripheral *self);
bool system_carries_swd(const Peripheral *self);

/* The bus, for a DMA controller. False means a bus error. */
bool system_read(Peripheral *self, uint32_t address, unsigned size, uint32_t *value);
bool system_write(Peripheral *self, uint32_t address, unsigned size, uint32_t value);

/* To be called for any RAM that an event will read or write, before that event is set off. */
void system_share(Peripheral *self, uint32_t address, uint32_t bytes);

/* A stream listens to `request`, and is aimed at the register at `address`. */
void system_offer_dma(Peripheral *self, uint32_t request, uint32_t address, bool sends);

uint8_t *system_flash(const Peripheral *self);
FlashSignals *system_flash_signals(const Peripheral *self);
void system_flash_changed(Peripheral *self, uint32_t offset, uint32_t count);
void system_set_flash_acr(Peripheral *self, uint32_t value);
void system_set_flash_speed(Peripheral *self, unsigned wait_states, unsigned needed);
void system_set_boot_address(Peripheral *self, uint32_t address);

#endif
