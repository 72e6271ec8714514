#include "board.h"

#include <string.h>

#define FLASH_ACR_PRFTEN BIT(8)

Signals *system_signals(const Peripheral *self) {
    return &self->board->signals;
}

CoreView system_core(const Peripheral *self) {
    const Core *const core = &self->board->core;
    return (CoreView){core->pc, core->state == CORE_HALTED, core->state == CORE_IN_RESET,
                      debug_is_enabled(self->board)};
}

void system_notify(Peripheral *self, Notice notice) {
    peripherals_notify(self->board, notice);
}

void system_send_event(Peripheral *self) {
    self->board->core.has_event = true;
}

void system_request_reset(Peripheral *self, uint32_t cause) {
    core_request_reset(self->board, cause);
}

bool system_is_too_fast(Peripheral *self, double hz, uint32_t limit_mhz) {
    const bool is_too_fast = hz > limit_mhz * 1e6 * (1 + self->board->signals.margin);
    if (!is_too_fast && hz > limit_mhz * 1e6) {
        WARNING(self->board, "overclocked", limit_mhz, (uint32_t)(hz / 1000));
    }
    return is_too_fast;
}

void system_set_clocks(Peripheral *self, Clocks clocks, uint32_t rcc_cfgr) {
    Board *const board = self->board;
    peripherals_notify(board, NOTICE_CLOCKS_WILL_CHANGE);
    board->clocks = clocks;
    schedule_set_clock(board, clocks.core_hz);
    timing_write_rcc_cfgr(board->timing, rcc_cfgr);
    peripherals_notify(board, NOTICE_CLOCKS_CHANGED);
}

void system_enable_gates(Peripheral *self, unsigned word, uint32_t bits) {
    Board *const board = self->board;
    Gates *const gates = &board->peripherals.gates;
    gates->just_enabled.word = word;
    gates->just_enabled.bits = board->bus.by_debugger ? 0 : bits & ~gates->enabled[word];
    gates->just_enabled.pc = board->core.pc;
    gates->just_enabled.cycle = board_cycles(board);
    gates->enabled[word] = bits;
    peripherals_notify(board, NOTICE_WIRING_CHANGED);
}

void system_hold_gates(Peripheral *self, unsigned word, uint32_t bits) {
    uint32_t *const held = &self->board->peripherals.gates.held[word];
    uint32_t fresh = bits & ~*held;
    *held = bits;
    for (; fresh != 0; fresh &= fresh - 1) {
        peripherals_reset_gate(self->board, 32 * word + (unsigned)__builtin_ctz(fresh));
    }
    peripherals_notify(self->board, NOTICE_WIRING_CHANGED);
}

bool system_set_function(Peripheral *self, unsigned pin, unsigned function) {
    uint8_t *const present = &self->board->pins.functions[pin];
    if (*present == function) {
        return false;
    }
    *present = (uint8_t)function;
    pins_drive(self->board, pin, DRIVER_CONTROLLER, DRIVE_NOTHING);
    return true;
}

void system_drive_port(Peripheral *self, uint16_t low, uint16_t high, uint16_t pulled_up) {
    Port *const port = &self->board->pins.ports[self->place->number];
    port->low[DRIVER_PORT] = low;
    port->high[DRIVER_PORT] = high;
    port->high[DRIVER_PULL_UP] = pulled_up;
    pins_settle(self->board, self->place->number);
}

uint16_t system_port_levels(const Peripheral *self) {
    return self->board->pins.ports[self->place->number].levels;
}

bool system_carries_swd(const Peripheral *self) {
    return peripherals_carry_swd(self->board);
}

bool system_read(Peripheral *self, uint32_t address, unsigned size, uint32_t *value) {
    return bus_read(self->board, address, size, value);
}

bool system_write(Peripheral *self, uint32_t address, unsigned size, uint32_t value) {
    return bus_write(self->board, address, size, value);
}

void system_share(Peripheral *self, uint32_t address, uint32_t bytes) {
    translation_share(self->board, address, bytes);
}

/* A stream aimed at a peripheral must be one that its request is wired to. */
void system_offer_dma(Peripheral *self, uint32_t request, uint32_t address, bool sends) {
    Peripherals *const all = &self->board->peripherals;
    for (unsigned index = 0; index < all->count; index++) {
        Peripheral *const each = &all->slots[index].peripheral;
        const Placement *const place = each->place;
        const uint8_t *const wired = place->requests[sends];
        if (place->requests[0][0] == 0) {
            continue;
        }
        const bool is_wired = place->kind->data_offset != 0
                                  ? memchr(wired, (int)request, sizeof place->requests[0])
                                  : memchr(place->requests, (int)request, sizeof place->requests);
        if (is_wired && place->kind->notice != NULL) {
            place->kind->notice(each, NOTICE_DMA_READY);
        } else if (!is_wired && place->kind->data_offset != 0 && wired[0] != 0 &&
                   address == place->address + place->kind->data_offset) {
            VIOLATION(self->board, "dma-request", request, place->address, wired[0]);
        }
    }
}

uint8_t *system_flash(const Peripheral *self) {
    return self->board->memory.flash;
}

FlashSignals *system_flash_signals(const Peripheral *self) {
    return &self->board->flash;
}

void system_flash_changed(Peripheral *self, uint32_t offset, uint32_t count) {
    Board *const board = self->board;
    memory_changed(board, &board->memory.flash[offset], count);
    board->flash.is_reflashed |= debug_is_enabled(board) && !memory_is_flash(board->core.pc);
    idle_disturb(board);
}

void system_set_flash_acr(Peripheral *self, uint32_t value) {
    self->board->flash.prefetches = value & FLASH_ACR_PRFTEN;
    timing_write_flash_acr(self->board->timing, value);
}

void system_set_flash_speed(Peripheral *self, unsigned wait_states, unsigned needed) {
    FlashSignals *const flash = &self->board->flash;
    flash->wait_states = wait_states;
    flash->wait_states_needed = needed;
    flash->is_too_slow = wait_states < needed;
    if (flash->is_too_slow) {
        core_look_up(self->board);
    }
}

void system_set_boot_address(Peripheral *self, uint32_t address) {
    self->board->signals.boot_address = address;
    memory_remap(self->board);
}
