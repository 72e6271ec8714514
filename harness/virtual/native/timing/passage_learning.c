/* Works out a segment's passage from the registers at its start, without taking it. */
#include <string.h>

#include "keeper.h"

#define MOST_PASSAGE_LOOKUPS (2 * MOST_LOOKUPS)
#define MOST_PASSAGE_WORDS 0x400
#define MOST_MOVES 16 /* then a pointer into flash is taken to be walking through a table */

_Static_assert(MOST_PASSAGE_LOOKUPS <= LINE_CACHE_SPARE_USES, "the caches could not be rewound");
_Static_assert(MEMO_STEPS <= UINT16_MAX, "a passage numbers its steps in 16 bits");

typedef struct {
    uint32_t pc;
    uint32_t address;
    uint32_t loose; /* as in Foreseen */
    Instruction instruction;
} Planned;

/* A guard in the making: its value now, and by how much that may fall and rise. */
typedef struct {
    Guard guard;
    uint32_t value;
    uint32_t below;
    uint32_t above;
    uint32_t alignment_mask;
} Slack;

/* The instructions that will run. */
typedef struct {
    unsigned count;
    unsigned slack_count;
    bool has_closing_access;
    bool meets_dma;
    Obstacle first_pinned; /* of the loads from flash through a register */
    uint8_t pinned;        /* as in Segment */
    Planned planned[SEGMENT_MOST_INSTRUCTIONS];
    Slack slacks[SEGMENT_MOST_INSTRUCTIONS];
} Plan;

static uint32_t least(uint32_t one, uint32_t other) {
    return one < other ? one : other;
}

static const TimingRange *range_around(const TimingRanges *all, uint32_t address, uint32_t bytes) {
    for (const TimingRange *range = all->ranges; range < all->ranges + all->count; range++) {
        if (address >= range->first && (uint64_t)address + bytes - 1 <= range->last) {
            return range;
        }
    }
    return NULL;
}

/* Without a base, the index stands in for it. Without either, r0 cancels itself. */
static Guard guard_on(Foreseen value) {
    const bool has_index = value.index != NO_REGISTER;
    Guard guard = {.base = value.origin,
                   .index = has_index ? value.index : 0,
                   .scale = has_index << value.shift};
    if (value.origin == NO_REGISTER) {
        guard.base = guard.index;
        guard.scale--;
    }
    return guard;
}

/* Accesses through the same registers share a guard. */
static Slack *share_guard(Plan *plan, const Slack *fresh) {
    const Guard guard = fresh->guard;
    for (Slack *slack = plan->slacks; slack < plan->slacks + plan->slack_count; slack++) {
        if (slack->guard.base == guard.base && slack->guard.index == guard.index &&
            slack->guard.scale == guard.scale) {
            return slack;
        }
    }
    plan->slacks[plan->slack_count] = *fresh;
    return &plan->slacks[plan->slack_count++];
}

static void confine(Slack *slack, uint32_t address, uint32_t bytes, const TimingRange *range) {
    slack->below = least(slack->below, address - range->first);
    slack->above = least(slack->above, range->last - (address + bytes - 1));
}

/* The look-ups of a load from flash hold for one address only. */
static void pin(Plan *plan, Slack *slack, const Planned *access) {
    slack->below = slack->above = 0;
    plan->pinned = (plan->pinned + access->address) * 0x9E3779B1u >> 24;
    if (plan->first_pinned.pc == 0) {
        plan->first_pinned = (Obstacle){.pc = access->pc, .address = access->address};
    }
}

/* A passage may use plain RAM, load from plain flash, and close with an access to a peripheral.
 * Says whether this access is one of those. */
static bool plan_access(Keeper *keeper, Plan *plan, const Forecast *forecast, Planned *access,
                        bool closes) {
    const Instruction *const instruction = &access->instruction;
    const Foreseen foreseen = forecast_address(forecast, instruction);
    const Guard guard = guard_on(foreseen);
    Slack own = {.guard = guard, .below = UINT32_MAX, .above = UINT32_MAX};
    own.value = guarded_value(&keeper->model.machine, &guard, false);
    const uint32_t address = access->address = own.value + foreseen.addend;
    const uint32_t loose = access->loose = foreseen.loose;
    const uint32_t bytes =
        loose + instruction->width * (is_multiple(instruction) ? instruction->count : 1);
    const bool is_fixed = is_constant(foreseen);
    const Region region = region_at(&keeper->model.machine, address);
    const PassageMemory *const memory = &keeper->passages.memory;
    const TimingRange *const private = range_around(&memory->private, address, bytes);
    const TimingRange *const plain =
        private ? private : range_around(&memory->plain, address, bytes);
    const TimingRange alike = region_range(&keeper->model.machine, region);
    if (loose && (!plain || region == MEMORY_FLASH || loose > alike.last - address)) {
        return false;
    }
    Slack *slack = &own;
    if (closes && address >= PERIPHERALS_START) {
        plan->has_closing_access = true;
        *(slack = &plan->slacks[plan->slack_count++]) = own;
    } else if (plain && (region != MEMORY_FLASH || is_load(instruction))) {
        plan->meets_dma |= !private;
        slack = is_fixed ? slack : share_guard(plan, &own);
        confine(slack, address, bytes, plain);
        if (region == MEMORY_FLASH && !is_fixed) {
            pin(plan, slack, access);
        }
    } else {
        return false;
    }
    confine(slack, address, loose + 1, &alike);
    slack->alignment_mask |= instruction->width - 1;
    return true;
}

/* A bit for each instruction of the segment that its IT block will skip. */
static uint32_t skipped_instructions(const TimingMachine *machine, const Segment *segment) {
    if (!segment->passing) {
        return 0;
    }
    const uint32_t code = read_halfwords(code_at(machine, segment->pc));
    const bool passes = passes_condition(machine, segment);
    uint32_t skipped = 0;
    for (unsigned number = 1; number <= 4 && code_bits(code, 4 - number, 0) != 0; number++) {
        const bool is_then = code_bit(code, 5 - number) == code_bit(code, 4);
        skipped |= (uint32_t)(is_then != passes) << number;
    }
    return skipped;
}

static Obstacle make_plan(Keeper *keeper, const Segment *segment, Plan *plan) {
    const TimingMachine *const machine = &keeper->model.machine;
    uint32_t skipped = skipped_instructions(machine, segment);
    uint32_t pc = segment->pc;
    Forecast forecast;
    forecast_begin(&forecast);
    plan->count = plan->slack_count = plan->pinned = plan->first_pinned.pc = 0;
    plan->has_closing_access = plan->meets_dma = false;
    for (unsigned number = 0; number < segment->count; number++, skipped >>= 1) {
        const uint32_t halfwords = read_halfwords(code_at(machine, pc));
        Planned next = {.pc = pc, .instruction = decode_instruction(pc, halfwords)};
        if (!(skipped & 1)) {
            const bool closes = number + 1 == segment->count;
            if (is_access(&next.instruction) &&
                !plan_access(keeper, plan, &forecast, &next, closes)) {
                return (Obstacle){pc, next.address, next.loose != 0};
            }
            forecast_pass(&forecast, decode_effects(&next.instruction, halfwords), false);
            plan->planned[plan->count++] = next;
        }
        pc += next.instruction.size;
    }
    return (Obstacle){0};
}

static Guard guard_of(const Slack *slack) {
    Guard guard = slack->guard;
    const uint32_t below = slack->below & ~slack->alignment_mask;
    guard.lowest = slack->value - below;
    guard.rotation = __builtin_popcount(slack->alignment_mask);
    guard.most = (below + slack->above) >> guard.rotation;
    return guard;
}

static void add_step(Passage *passage, const Step *step) {
    passage->step_count++;
    passage->lead = passage->cycles;
    passage->cycles += step->cycles;
    passage->notices |= step->notices & ~TIMING_CONTROLS; /* its IT block is over by its end */
    passage->may_have_unmasked |= step->may_have_unmasked;
    passage->last_pc = step->pc;
    passage->to = step->to;
}

/* Go through the plan's steps, and back again. */
static Obstacle remember(Keeper *keeper, Segment *segment, const Plan *plan) {
    const uint32_t from = keeper->node;
    const CachesMark mark = caches_mark(&keeper->model.caches);
    Passage passage = {
        .from = passage_origin(from, passes_condition(&keeper->model.machine, segment)),
        .guard_count = plan->slack_count,
        .notices = plan->has_closing_access || plan->meets_dma ? TIMING_SEES_DEVICES : 0,
        .has_closing_access = plan->has_closing_access,
        .meets_dma = plan->meets_dma,
        .segment = segment,
    };
    Lookup code[MOST_PASSAGE_LOOKUPS];
    Lookup data[MOST_PASSAGE_LOOKUPS];
    PassageStep steps[SEGMENT_MOST_INSTRUCTIONS];
    const Planned *next = plan->planned;
    for (; passage.step_count < plan->count &&
           passage.code_lookups + passage.data_lookups <= MOST_LOOKUPS;
         next++) {
        const Step *const step = keeper_find_step(keeper, next->pc, &next->address);
        for (unsigned number = 0; number < step->lookup_count; number++) {
            Lookup lookup = keeper->memo.lookups[step->first_lookup + number];
            lookup.line += lookup.is_data ? flash_line(next->address) : 0;
            *(lookup.is_data ? &data[passage.data_lookups++] : &code[passage.code_lookups++]) =
                lookup;
        }
        steps[passage.step_count] = (PassageStep){step - keeper->memo.steps, step->cycles};
        add_step(&passage, step);
        keeper->node = step->to;
    }
    keeper->node = from;
    caches_rewind(&keeper->model.caches, mark);
    if (passage.step_count < plan->count) {
        return (Obstacle){.pc = next->pc};
    }
    if (plan->has_closing_access) {
        passage.address_addend = next[-1].address - plan->slacks[plan->slack_count - 1].value;
    }
    Passage *const kept = passage_add(&keeper->shared, &passage);
    for (unsigned number = 0; number < plan->slack_count; number++) {
        kept->guards[number] = guard_of(&plan->slacks[number]);
    }
    memcpy(passage_lookups(kept), code, passage.code_lookups * sizeof *code);
    memcpy(passage_lookups(kept) + passage.code_lookups, data, passage.data_lookups * sizeof *data);
    memcpy(passage_steps(kept), steps, passage.step_count * sizeof *steps);
    return (Obstacle){0};
}

Obstacle passage_learn(Timing *timing, Segment *segment) {
    Keeper *const keeper = (Keeper *)timing;
    Plan plan;
    const Obstacle obstacle = make_plan(keeper, segment, &plan);
    if (obstacle.pc != 0) {
        return obstacle;
    }
    if (plan.first_pinned.pc != 0 && plan.pinned != segment->pinned) {
        if (segment->moves == MOST_MOVES) {
            return plan.first_pinned;
        }
        segment->pinned = plan.pinned;
        segment->moves++;
    }
    if (!memo_has_room(&keeper->memo, plan.count, MOST_PASSAGE_LOOKUPS) ||
        keeper->passages.used_words > PASSAGE_WORDS - MOST_PASSAGE_WORDS) {
        keeper_forget(keeper);
    }
    caches_make_room(&keeper->model.caches);
    return remember(keeper, segment, &plan);
}
