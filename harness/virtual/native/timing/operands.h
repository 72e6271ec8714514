/* What an instruction's time depends on in the registers. */
#ifndef TIMING_OPERANDS_H
#define TIMING_OPERANDS_H

#include "instruction.h"
#include "line_cache.h"

/* In the order of their addresses. */
typedef enum {
    MEMORY_FLASH,
    MEMORY_CCM,
    MEMORY_SRAM1,
    MEMORY_SRAM2,
    MEMORY_APB1,
    MEMORY_APB2,
    MEMORY_AHB,
    MEMORY_CORE,
} Region;

typedef struct {
    uint8_t memory;
    uint8_t line_offset; /* the address under offset_mask */
    uint8_t divide_cycles;
    bool divides_by_zero;
} Operands;

typedef enum {
    SOURCE_NONE,
    SOURCE_ADDRESS,
    SOURCE_ADDRESS_OF_MANY,
    SOURCE_DIVISION,
    SOURCE_SIGNED_DIVISION,
} SourceKind;

/* Where to find them: the part of an Instruction that is needed each time it runs. */
typedef struct {
    uint32_t offset;
    uint8_t kind;
    uint8_t base;
    uint8_t index;
    uint8_t shift;
    uint8_t width;
} OperandSource;

enum {
    UNICORN_NZCV = 2,
    UNICORN_LR = 10,
    UNICORN_SP = 12,
    UNICORN_R0 = 66,
    UNICORN_PRIMASK = 123,
};

static inline OperandSource operand_source(const Instruction *instruction) {
    SourceKind kind = SOURCE_NONE;
    if (is_access(instruction)) {
        kind = is_multiple(instruction) ? SOURCE_ADDRESS_OF_MANY : SOURCE_ADDRESS;
    } else if (instruction->kind == KIND_DIVIDE) {
        kind = instruction->is_signed ? SOURCE_SIGNED_DIVISION : SOURCE_DIVISION;
    }
    return (OperandSource){instruction->offset, kind,
                           instruction->base,   instruction->index,
                           instruction->shift,  instruction->width};
}

__attribute__((noinline, unused)) static uint32_t machine_ask(const TimingMachine *machine,
                                                              int unicorn_number) {
    uint32_t value = 0;
    machine->read_register(machine->engine, unicorn_number, &value);
    return value;
}

/* The PC is no part of any address, and reads as 0, as NO_REGISTER does. */
static inline uint32_t machine_read(const TimingMachine *machine, unsigned number) {
    const bool is_read = number <= REGISTER_LR;
    if (__builtin_expect(machine->registers != NULL, true)) {
        return machine->registers[number % 16] & -(uint32_t)is_read;
    }
    const int special = number == REGISTER_SP ? UNICORN_SP : UNICORN_LR;
    return is_read ? machine_ask(machine, number < REGISTER_SP ? UNICORN_R0 + (int)number : special)
                   : 0;
}

static inline unsigned machine_nzcv(const TimingMachine *machine) {
    return machine->flags ? timing_nzcv(machine->flags) : machine_ask(machine, UNICORN_NZCV) >> 28;
}

#define PERIPHERALS_START 0x40000000u

#define SRAM2_START 0x2001C000u

static inline TimingRange region_range(const TimingMachine *machine, Region region) {
    const uint32_t starts[] = {
        [MEMORY_FLASH] = 0,
        [MEMORY_CCM] = 0x10000000,
        [MEMORY_SRAM1] = TIMING_SRAM_START,
        [MEMORY_SRAM2] = machine->sram2_start ? machine->sram2_start : SRAM2_START,
        [MEMORY_APB1] = PERIPHERALS_START,
        [MEMORY_APB2] = 0x40010000,
        [MEMORY_AHB] = 0x40020000,
        [MEMORY_CORE] = 0xE0000000,
        [MEMORY_CORE + 1] = 0,
    };
    return (TimingRange){starts[region], starts[region + 1] - 1};
}

static inline Region region_at(const TimingMachine *machine, uint32_t address) {
    Region region = 0;
    for (Region next = 1; next <= MEMORY_CORE; next++) {
        region += address >= region_range(machine, next).first;
    }
    return region;
}

static inline bool is_on_system_bus(Region region) {
    return region >= MEMORY_SRAM1 && region != MEMORY_CORE;
}

static inline uint32_t data_address(const TimingMachine *machine, const OperandSource *source) {
    return machine_read(machine, source->base) + source->offset +
           (machine_read(machine, source->index) << source->shift);
}

static inline bool is_unaligned(uint32_t address, uint32_t width) {
    return address & (width - 1);
}

/* The bits of an address that matter: its alignment, and in flash which half of a line it is in, or
 * just where if the access may reach into the next. */
static inline uint32_t offset_mask(const OperandSource *source, Region memory, bool unaligned) {
    const bool may_cross = unaligned || source->kind == SOURCE_ADDRESS_OF_MANY;
    const uint32_t in_flash = may_cross ? FLASH_LINE_BYTES - 1 : FLASH_LINE_BYTES / 2;
    return (memory == MEMORY_FLASH ? in_flash : 0) | (source->width - 1u);
}

static inline Operands operands_of_access(const TimingMachine *machine, const OperandSource *source,
                                          uint32_t address) {
    const Region memory = region_at(machine, address);
    const uint32_t mask = offset_mask(source, memory, is_unaligned(address, source->width));
    return (Operands){.memory = memory, .line_offset = address & mask};
}

static inline uint32_t magnitude(uint32_t value, bool is_signed) {
    return is_signed && (int32_t)value < 0 ? -value : value;
}

/* The divider yields four bits a cycle, and skips the quotient's leading zeros. */
static inline Operands operands_of_division(const TimingMachine *machine,
                                            const OperandSource *source) {
    const bool is_signed = source->kind == SOURCE_SIGNED_DIVISION;
    const uint32_t dividend = magnitude(machine_read(machine, source->base), is_signed);
    const uint32_t divisor = magnitude(machine_read(machine, source->index), is_signed);
    if (!dividend || !divisor) {
        return (Operands){.divide_cycles = 2, .divides_by_zero = !divisor};
    }
    const int distance = __builtin_clz(divisor) - __builtin_clz(dividend);
    return (Operands){.divide_cycles = distance < 0 ? 3 : 5 + distance / 4};
}

#endif
