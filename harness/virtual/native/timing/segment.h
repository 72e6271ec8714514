/* Cuts the emulator's blocks of flash code into segments: straight code whose every data address,
 * and the condition of its IT block, follow from the registers at its start; for a look-up with a
 * masked index, the table's address is enough. So a segment can be timed whole before it runs. */
#ifndef TIMING_SEGMENT_H
#define TIMING_SEGMENT_H

#include "forecast.h"
#include "timing.h"

#define SEGMENT_MOST_INSTRUCTIONS 64
#define SEGMENT_PAGE_BYTES 0x400u /* the emulator ends its blocks at each */
#define SEGMENT_LIST_BITS 3

typedef struct {
    uint32_t pc;
    uint32_t movable_end; /* the code below this would do the same at another address */
    uint16_t passing;     /* a bit for each value of NZCV that passes its IT's condition; or 0 */
    uint8_t count;        /* of instructions */
    bool is_foreseeable;  /* else it has to be timed an instruction at a time */
    uint16_t number;      /* which no other segment has; for its owner to set */
    uint8_t pinned;       /* a hash of the places in flash that its newest passage loads from */
    uint8_t moves;        /* how often that has changed */
    uint32_t passages[1 << SEGMENT_LIST_BITS]; /* lists of them: see passage.h */
} Segment;

typedef enum {
    PLACE_BEGINS_SEGMENT,
    PLACE_WITHIN_SEGMENT,
    PLACE_ACCESS_WITHIN_SEGMENT, /* and not in an IT block */
    PLACE_OF_ITS_OWN,            /* in an IT block that cannot be foreseen */
} Place;

/* Where running the code has shown that a segment has to end. */
typedef enum {
    CUT_BEFORE = 1,
    CUT_AFTER = 2,
    CUT_ANEW = 4, /* before, and the next segment may go on past it */
} Cut;

typedef struct {
    const uint8_t *flash;
    Segment *open; /* that the next instruction may join */
    Forecast forecast;
    uint8_t conditionals_left;
    bool has_cuts;
    uint8_t cuts[TIMING_FLASH_BYTES / 2]; /* for each halfword, a set of Cut */
} Cutter;

/* Forget all about the code that was in this flash. */
void cutter_reset(Cutter *cutter, const uint8_t *flash);

/* An access to `address` has kept the instruction at `pc` from being timed with its neighbours. */
void cutter_avoid(Cutter *cutter, uint32_t pc, uint32_t address);

/* Have a segment begin at `pc`, where its address is then known exactly; or no longer. */
void cutter_begin_at(Cutter *cutter, uint32_t pc, bool begins);

void cutter_begin_block(Cutter *cutter);

/* Take the block's next instruction. If it begins a segment, that is `fresh`. */
Place cutter_place(Cutter *cutter, uint32_t pc, Segment *fresh);

#endif
