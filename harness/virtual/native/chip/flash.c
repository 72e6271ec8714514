#include "flash.h"

#include <string.h>

#include "system.h"

enum {
    FLASH_ACR = 0x00,
    FLASH_KEYR = 0x04,
    FLASH_OPTKEYR = 0x08,
    FLASH_SR = 0x0C,
    FLASH_CR = 0x10,
    FLASH_OPTCR = 0x14,
};

#define FLASH_SR_EOP BIT(0)
#define FLASH_SR_WRPERR BIT(4)
#define FLASH_SR_PGPERR BIT(6)
#define FLASH_SR_PGSERR BIT(7)
#define FLASH_CR_PG BIT(0)
#define FLASH_CR_SER BIT(1)
#define FLASH_CR_MER BIT(2)
#define FLASH_CR_STRT BIT(16)
#define FLASH_CR_EOPIE BIT(24)
#define FLASH_CR_LOCK BIT(31)
#define FLASH_OPTCR_OPTLOCK BIT(0)
#define FLASH_OPTCR_OPTSTRT BIT(1)
#define OPTION_BITS 0x0FFFFFECu
#define FACTORY_OPTIONS 0x0FFFAAECu
#define UNPROTECTED 0xAA
#define SEALED 0xCC
#define LATENCY_SETTLING_CYCLES 4
#define WRONG_KEY 3

typedef struct {
    uint32_t access_control;
    uint32_t status;
    uint32_t control;
    uint32_t option_control;
    unsigned keys_given;
    unsigned option_keys_given;
    unsigned settled_wait_states; /* what is certain to be in force */
    uint64_t latency_written_at;
} Flash;

static unsigned protection_of(uint32_t options) {
    return FIELD(options, 8, 8);
}

static unsigned wait_states_needed(const Peripheral *self) {
    const uint32_t *const limits = self->chip->wait_state_mhz;
    unsigned needed = 0;
    while (needed < COUNT(self->chip->wait_state_mhz) &&
           peripheral_clocks(self)->core_hz >
               limits[needed] * 1e6 * (1 + system_signals(self)->margin)) {
        needed++;
    }
    return needed;
}

/* Compares the wait states with the core's clock, after either has changed. */
static void check_latency(Peripheral *self) {
    Flash *const flash = self->state;
    const unsigned wait_states = FIELD(flash->access_control, 0, 3);
    const unsigned needed = wait_states_needed(self);
    if (peripheral_cycles(self) - flash->latency_written_at > LATENCY_SETTLING_CYCLES) {
        flash->settled_wait_states = wait_states;
    }
    system_is_too_fast(self, peripheral_clocks(self)->core_hz,
                       self->chip->wait_state_mhz[wait_states]);
    system_set_flash_speed(self, wait_states, needed);
    if (wait_states >= needed && flash->settled_wait_states < needed) {
        VIOLATION(self->board, "flash-latency-read-back", 0);
    }
}

static bool is_writable(const Peripheral *self, unsigned sector) {
    return FIELD(system_signals(self)->options, 16 + sector, 1) &&
           !(system_flash_signals(self)->is_read_protected && system_core(self).is_debugged);
}

static void changed(Peripheral *self, uint32_t offset, uint32_t count) {
    Flash *const flash = self->state;
    system_flash_changed(self, offset, count);
    flash->status |= flash->control & FLASH_CR_EOPIE ? FLASH_SR_EOP : 0;
}

static void erase(Peripheral *self, unsigned first_sector, unsigned end_sector) {
    const uint32_t offset = self->chip->sector_offsets[first_sector];
    const uint32_t count = self->chip->sector_offsets[end_sector] - offset;
    memset(&system_flash(self)[offset], 0xFF, count);
    changed(self, offset, count);
}

static void start_erasing(Peripheral *self) {
    Flash *const flash = self->state;
    const unsigned first = flash->control & FLASH_CR_MER ? 0 : FIELD(flash->control, 3, 4);
    const unsigned end = flash->control & FLASH_CR_MER ? self->chip->sectors : first + 1;
    for (unsigned sector = first; sector < end; sector++) {
        if (sector >= self->chip->sectors || !is_writable(self, sector)) {
            flash->status |= FLASH_SR_WRPERR;
            return;
        }
    }
    erase(self, first, end);
}

void flash_program(Peripheral *self, uint32_t address, unsigned size, uint32_t value) {
    Flash *const flash = self->state;
    const uint32_t offset = address - FLASH_START;
    unsigned sector = 0;
    while (self->chip->sector_offsets[sector + 1] <= offset) {
        sector++;
    }
    if (!(flash->control & FLASH_CR_PG)) {
        WARNING(self->board, "flash-store", system_core(self).pc, address);
        flash->status |= FLASH_SR_PGSERR;
    } else if (size != BIT(FIELD(flash->control, 8, 2))) {
        flash->status |= FLASH_SR_PGPERR;
    } else if (!is_writable(self, sector)) {
        flash->status |= FLASH_SR_WRPERR;
    } else {
        for (unsigned lane = 0; lane < size; lane++) {
            system_flash(self)[offset + lane] &= (uint8_t)(value >> 8 * lane);
        }
        changed(self, offset, size);
    }
}

/* Lifting read protection erases everything. */
static void store_options(Peripheral *self, uint32_t options) {
    uint32_t *const stored = &system_signals(self)->options;
    if (protection_of(*stored) == SEALED) {
        return;
    }
    if (protection_of(*stored) != UNPROTECTED && protection_of(options) == UNPROTECTED) {
        erase(self, 0, self->chip->sectors);
    }
    *stored = options;
}

/* Says whether both keys have now been given. A wrong one keeps the lock shut until a reset. */
static bool takes_key(unsigned *given, uint32_t key, uint32_t first, uint32_t second) {
    if (*given != WRONG_KEY) {
        *given = key == (*given == 1 ? second : first) ? *given % 2 + 1 : WRONG_KEY;
    }
    return *given == 2;
}

static void write_access_control(Peripheral *self, uint32_t value) {
    Flash *const flash = self->state;
    const bool changes_latency = FIELD(value ^ flash->access_control, 0, 3) != 0;
    if (changes_latency) {
        flash->settled_wait_states = FIELD(flash->access_control, 0, 3);
        flash->latency_written_at = peripheral_cycles(self);
    }
    flash->access_control = value & 0x1F07;
    system_set_flash_acr(self, flash->access_control);
    if (changes_latency) {
        check_latency(self);
    }
}

static uint32_t on_read(Peripheral *self, const Access *access) {
    Flash *const flash = self->state;
    switch (access->offset) {
    case FLASH_ACR:
        flash->settled_wait_states = FIELD(flash->access_control, 0, 3);
        return flash->access_control;
    case FLASH_SR:
        return flash->status;
    case FLASH_CR:
        return flash->control;
    case FLASH_OPTCR:
        return flash->option_control;
    default:
        return 0;
    }
}

static void on_write(Peripheral *self, const Access *access) {
    Flash *const flash = self->state;
    if (access->offset == FLASH_ACR) {
        write_access_control(self, merged(flash->access_control, access));
    } else if (access->offset == FLASH_KEYR) {
        if (takes_key(&flash->keys_given, access->value, 0x45670123, 0xCDEF89AB)) {
            flash->control &= ~FLASH_CR_LOCK;
        }
    } else if (access->offset == FLASH_OPTKEYR) {
        if (takes_key(&flash->option_keys_given, access->value, 0x08192A3B, 0x4C5D6E7F)) {
            flash->option_control &= ~FLASH_OPTCR_OPTLOCK;
        }
    } else if (access->offset == FLASH_SR) {
        flash->status &= ~access->value;
    } else if (access->offset == FLASH_CR && !(flash->control & FLASH_CR_LOCK)) {
        flash->control = merged(flash->control, access) & 0x8300037F;
        if ((access->value & FLASH_CR_STRT) && (flash->control & (FLASH_CR_SER | FLASH_CR_MER))) {
            start_erasing(self);
        }
    } else if (access->offset == FLASH_OPTCR && !(flash->option_control & FLASH_OPTCR_OPTLOCK)) {
        flash->option_control =
            merged(flash->option_control, access) & (OPTION_BITS | FLASH_OPTCR_OPTLOCK);
        if (access->value & FLASH_OPTCR_OPTSTRT) {
            store_options(self, flash->option_control & OPTION_BITS);
        }
    }
}

static void on_reset(Peripheral *self) {
    const uint32_t options = system_signals(self)->options;
    *(Flash *)self->state = (Flash){
        .control = FLASH_CR_LOCK,
        .option_control = options | FLASH_OPTCR_OPTLOCK,
    };
    *system_flash_signals(self) = (FlashSignals){
        .is_read_protected = protection_of(options) != UNPROTECTED,
        .is_sealed = protection_of(options) == SEALED,
    };
}

static void on_notice(Peripheral *self, Notice notice) {
    if (notice == NOTICE_CLOCKS_CHANGED) {
        check_latency(self);
    }
}

void flash_manufacture(Peripheral *self) {
    memset(system_flash(self), 0xFF, self->chip->flash_bytes);
    system_signals(self)->options = FACTORY_OPTIONS;
}

const PeripheralKind flash_kind = {
    .state_bytes = sizeof(Flash),
    .read = on_read,
    .write = on_write,
    .reset = on_reset,
    .notice = on_notice,
};
