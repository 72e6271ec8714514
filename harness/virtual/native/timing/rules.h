/* The rules of the cycle model with their sources, and where its versions differ. Figures are
 * cycles. docs/internals/cycle-model.md compares the model with silicon.
 *
 * Integer instructions
 * - Arithmetic, logic, every multiply, a branch not taken, an instruction that IT skips: 1 [M4].
 * - Division: 2 with a zero operand, 3 if the divisor is longer, else 5 and a quarter of the
 *   difference in length. [M4] gives the range of 2 to 12; the steps are assumed.
 * - B, BL, BX LR: 2, and BX LR takes 3 after a write to LR [M3 table 15-3, Compendium].
 * - CBZ, CBNZ, other register branches, ISB: 3. A load to PC: the load + 3. TBB, TBH: 6 [M3].
 * - IT: 0 after a 16-bit instruction, else 1. DSB, DMB: 1, once the write buffer is empty [M4].
 * - Exception entry 12, return 10, tail-chain 6. Floating-point context adds 17 each way [M4].
 *
 * Loads and stores
 * - A load takes 2, and a load, store or NOP after it shares the second [M3, Notes]. That excludes
 *   one from another memory (SRAM1 and SRAM2 count as one), or through the loaded or written-back
 *   register [Notes, Ciphers].
 * - A store takes 1, or 2 with an index register, and a load right after it waits 1. An address
 *   from the previous instruction adds 1 [M3, Notes].
 * - LDRD, STRD, LDM, STM, PUSH, POP: 1 + words, sharing none [M3].
 * - Unaligned data adds 1, or 2 for a word at an odd address [M4].
 * - SRAM2 adds 1 once the bus has idled, unless the access starts by the last cycle of an access
 *   to SRAM. A load from SRAM2 before it allows one cycle more, and so does being a store. This is
 *   fitted to [Ciphers]; [pqm4] finds SRAM2 slow too.
 * - An APB peripheral adds 2 clocks of its bus, and a write is buffered (assumed).
 *
 * FPU
 * - Add, multiply, convert, compare, sign, move: 1, or 2 to move two core registers
 *   [M4 table 7-1, Compendium].
 * - Multiply-accumulate: 3. VDIV, VSQRT: 14. Integer instructions go on meanwhile [M4, GCC].
 * - Using the result of arithmetic or a conversion at once adds 1, also in a store, but not as an
 *   addend. VLDR, VSTR, VLDM and VSTM are timed like the integer forms [M4, GCC].
 *
 * Fetch
 * - The core fetches a word a cycle into a queue of three, while it executes [M3].
 * - A word leaves the queue as its last instruction starts, or a cycle sooner if that is 32 bits
 *   long at an odd halfword (fitted to [Ciphers, AES]).
 * - FPU instructions other than single loads and stores, and a store after such a store, do not get
 *   that cycle: at odd halfwords, two take three cycles [Embench, Stores]. A run of other
 *   instructions there loses nothing [Ciphers, AES], though [Compendium] has it lose a cycle.
 * - A branch to a 32-bit instruction at an odd halfword takes 1 more [Compendium].
 * - A branch that is not taken does not fetch its target [Ciphers].
 * - No code is fetched from flash while data is read from it [M4], nor, with wait states, for a
 *   cycle after (fitted to [Ciphers]).
 * - From SRAM a word takes 2, and data on the system bus goes first [M3]. Data in SRAM2 takes a
 *   cycle more from the fetch (fitted to [Ciphers]).
 *
 * Flash
 * - The array reads one 16-byte line at a time, in wait states + 1. Data goes before code, and
 *   either before a prefetch that has not begun [RM0090].
 * - PRFTEN reads the next line as soon as the core turns to a line [RM0090, AES]. A prefetch that
 *   has begun is finished, and its line is cached once the core uses it (assumed).
 * - ICEN keeps 64 lines and DCEN 8, evicting the least recently used. ICRST and DCRST empty a cache
 *   only while it is off [RM0090].
 * - Without DCEN, the last 8 bytes of data stay available (fitted to [Ciphers]).
 * So at 5 wait states, uncached straight code takes at least 6 cycles a line with prefetch, and 9
 * for four 32-bit instructions without.
 *
 * Sources
 * [M4] Arm, Cortex-M4 Technical Reference Manual, DDI 0439
 * [M3] Arm, Cortex-M3 Technical Reference Manual, DDI 0337, which details the shared pipeline
 * [RM0090] ST, STM32F405 reference manual, on the flash's read interface
 * [GCC] GCC's pipeline description, gcc/config/arm/cortex-m4-fpu.md
 * [Notes] Jan Oleksiewicz's measurements on an STM32F407, github.com/jnk0le/random at 4b8968b,
 *   "pipeline cycle test/doc/cortex_m3m4.md"
 * [AES] Jan Oleksiewicz, github.com/jnk0le/cortexm-AES at cf55af0, doc/aes/CM3_CM4_details.md
 * [Compendium] compendium.i-0.nl/docs/instruction-alignment/rules
 * [Embench] the DSP suite's baseline.csv, github.com/I-mikan-I/embench-dsp at 0febb4f
 * [Ciphers] results/m4-speed.csv, github.com/EncryptedSilence/PresentContinuous at 8d7e30f
 * [Stores] store_burst on an STM32G474, github.com/studyztp/stm32-board-microbenchmarks
 * [pqm4] github.com/mupq/pqm4, benchmarks.md and pull requests 73 and 193
 */
#ifndef TIMING_RULES_H
#define TIMING_RULES_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    /* A word leaves the fetch queue as its last instruction leaves decode, not as that enters it.
     * Without this, a fitted rule has runs of 32-bit instructions at odd halfwords lose cycles. */
    bool decode_holds_queue;
    bool fetches_untaken_target;
    bool flash_data_blocks_fetch;
    bool flash_keeps_doubleword; /* of the last data, even with its data cache off */

    /* Accesses to SRAM1 and SRAM2 overlap as those to one do, and either keeps the bus awake. */
    bool sram_blocks_share_bus;
    bool sram2_delays_fetch; /* from SRAM1, which has to be connected again */

    /* The idle cycles after which an access to SRAM2 waits for the bus matrix. */
    uint8_t sram2_idle_after_load;
    uint8_t sram2_idle_after_store;
    uint8_t sram2_store_allowance; /* more, for an access that the write buffer takes */
} Rules;

/* Versions count from 1. Any other number gives the newest. */
const Rules *rules_of(unsigned version);

#endif
