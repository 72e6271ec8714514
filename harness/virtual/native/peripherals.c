#include "board.h"
#include "chip/dma.h"
#include "chip/exti.h"
#include "chip/flash.h"
#include "chip/rcc.h"

#define ENABLE_DELAY_CYCLES 16 /* an upper bound, to tell a neighbour from a later lap */
#define STATE_ALIGNMENT 16u

bool peripherals_gate_is_open(const Board *board, unsigned gate) {
    const Gates *const gates = &board->peripherals.gates;
    return gate == GATE_NONE ||
           (gates->enabled[gate / 32] & ~gates->held[gate / 32] & BIT(gate % 32));
}

/* A clock takes a moment to start, so the very next instruction finds the peripheral still deaf. */
static bool is_still_starting(const Board *board, unsigned gate) {
    const Gates *const gates = &board->peripherals.gates;
    return gates->just_enabled.word == gate / 32 && (gates->just_enabled.bits & BIT(gate % 32)) &&
           board_cycles(board) - gates->just_enabled.cycle <= ENABLE_DELAY_CYCLES &&
           board->core.pc == execute_address_after(board, gates->just_enabled.pc);
}

/* Whether a write gets through. If it may not, it is a finding. */
static bool admits_write(Board *board, const Placement *place, uint32_t offset) {
    Finding finding = {.values = {place->address, place->address + offset},
                       .fatal = !place->kind->survives_no_clock};
    if (!peripherals_gate_is_open(board, place->gate)) {
        finding.rule = "clock-gated";
    } else if (is_still_starting(board, place->gate)) {
        finding.rule = "clock-enable-delay";
    } else {
        return true;
    }
    findings_add(board, finding);
    /* Firmware in the field shows that the bridge to an APB holds the write up for long enough. */
    return place->gate >= GATE_APB1 && peripherals_gate_is_open(board, place->gate);
}

static uint32_t on_read(Board *board, const Access *access) {
    Peripheral *const peripheral = &board->peripherals.slots[access->unit].peripheral;
    return peripheral_is_clocked(peripheral) ? peripheral->place->kind->read(peripheral, access)
                                             : 0;
}

static void on_write(Board *board, const Access *access) {
    Peripheral *const peripheral = &board->peripherals.slots[access->unit].peripheral;
    const Placement *const place = peripheral->place;
    if (place->kind->write != NULL && admits_write(board, place, access->offset)) {
        place->kind->write(peripheral, access);
    }
}

static const Device ANY_PERIPHERAL = {on_read, on_write, NULL};

bool peripherals_create(Board *board) {
    Peripherals *const all = &board->peripherals;
    size_t used = 0;
    unsigned events = EVENT_FIRST_ALARM;
    for (; all->count < board->chip->peripheral_count; all->count++) {
        const Placement *const place = &board->chip->peripherals[all->count];
        const size_t end = used + place->kind->state_bytes;
        if (all->count == PERIPHERALS_LIMIT || end > sizeof all->states ||
            events + place->kind->alarms > EVENT_COUNT) {
            return false;
        }
        all->slots[all->count] = (Slot){
            .peripheral = {&all->states[used], place, board->chip, board},
            .mapping = {place->address, place->bytes, &ANY_PERIPHERAL, (uint8_t)all->count},
            .first_event = events,
        };
        used = (end + STATE_ALIGNMENT - 1) & ~(size_t)(STATE_ALIGNMENT - 1);
        events += place->kind->alarms;
    }
    all->rcc = peripherals_find(board, &rcc_kind, 0);
    all->exti = peripherals_find(board, &exti_kind, 0);
    all->flash = peripherals_find(board, &flash_kind, 0);
    for (unsigned index = 0; index < COUNT(all->dma); index++) {
        all->dma[index] = peripherals_find(board, &dma_kind, index + 1);
    }
    return true;
}

Peripheral *peripherals_find(Board *board, const PeripheralKind *kind, unsigned number) {
    for (unsigned index = 0; index < board->peripherals.count; index++) {
        Peripheral *const each = &board->peripherals.slots[index].peripheral;
        if (each->place->kind == kind && (number == 0 || each->place->number == number)) {
            return each;
        }
    }
    return NULL;
}

const Mapping *peripherals_mapping(const Board *board, uint32_t address) {
    for (unsigned index = 0; index < board->peripherals.count; index++) {
        const Mapping *const mapping = &board->peripherals.slots[index].mapping;
        if (address - mapping->start < mapping->bytes) {
            return mapping;
        }
    }
    return NULL;
}

static void reset(Peripheral *peripheral) {
    const PeripheralKind *const kind = peripheral->place->kind;
    for (unsigned alarm = 0; alarm < kind->alarms; alarm++) {
        peripheral_cancel(peripheral, alarm);
    }
    for (uint32_t left = ((Slot *)peripheral)->lines; left != 0; left &= left - 1) {
        peripheral_set_line(peripheral, (unsigned)__builtin_ctz(left), false);
    }
    if (kind->reset != NULL) {
        kind->reset(peripheral);
    }
}

void peripherals_reset_all(Board *board) {
    Peripherals *const all = &board->peripherals;
    all->gates = (Gates){0};
    reset(all->rcc); /* first, since the others ask for their clocks */
    for (unsigned index = 0; index < all->count; index++) {
        reset(&all->slots[index].peripheral);
    }
    peripherals_notify(board, NOTICE_WIRING_CHANGED);
}

void peripherals_reset_gate(Board *board, unsigned gate) {
    for (unsigned index = 0; index < board->peripherals.count; index++) {
        Peripheral *const each = &board->peripherals.slots[index].peripheral;
        if (each->place->gate == gate) {
            reset(each);
        }
    }
}

void peripherals_notify(Board *board, Notice notice) {
    for (unsigned index = 0; index < board->peripherals.count; index++) {
        Peripheral *const each = &board->peripherals.slots[index].peripheral;
        if (each->place->kind->notice != NULL) {
            each->place->kind->notice(each, notice);
        }
    }
    if (notice == NOTICE_CLOCKS_CHANGED || notice == NOTICE_WIRING_CHANGED) {
        wire_reconnect(board);
    }
}

bool peripherals_clock_dma(const Board *board) {
    return peripheral_is_clocked(board->peripherals.dma[0]) ||
           peripheral_is_clocked(board->peripherals.dma[1]);
}

bool peripherals_carry_swd(const Board *board) {
    const uint8_t *const functions = board->pins.functions;
    return functions[PIN('A', 13)] == 0 && functions[PIN('A', 14)] == 0;
}
