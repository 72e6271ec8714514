/* The chip's half of the port layer: unique ID, cycle counter and flash caches. It is for any
 * STM32F4 or, with HIL_PORT_GENERIC defined, for any Cortex-M that has a cycle counter. */
#include "hil_port.h"

#define DWT_CTRL (*(volatile uint32_t *)0xE0001000u)
#define DWT_CYCCNT (*(volatile uint32_t *)0xE0001004u)
#define DEMCR (*(volatile uint32_t *)0xE000EDFCu)
#define DWT_CTRL_CYCCNTENA (1u << 0)
#define DEMCR_TRCENA (1u << 24)

#ifdef HIL_PORT_GENERIC

#define DWT_LAR (*(volatile uint32_t *)0xE0001FB0u)
#define SCB_CCR (*(volatile uint32_t *)0xE000ED14u)
#define SCB_ICIALLU (*(volatile uint32_t *)0xE000EF50u)
#define DWT_LAR_KEY 0xC5ACCE55u
#define SCB_CCR_IC (1u << 17)

void hil_port_describe_chip(HilChip *chip) {
    chip->uid[0] = chip->uid[1] = chip->uid[2] = chip->flash_acr = 0;
}

/* A Cortex-M7 ignores the firmware's writes to its DWT without this; other cores ignore this. */
static void unlock_counter(void) {
    DWT_LAR = DWT_LAR_KEY;
}

__attribute__((weak)) void hil_port_empty_caches(void) {
    if (SCB_CCR & SCB_CCR_IC) {
        SCB_ICIALLU = 0;
    }
}

static void empty_flash_caches(void) {
    hil_port_empty_caches();
    __asm__ volatile("dsb\n\tisb" ::: "memory");
}

#else

#define UID ((const volatile uint32_t *)0x1FFF7A10u)
#define FLASH_ACR (*(volatile uint32_t *)0x40023C00u)
#define FLASH_ACR_CACHE_ENABLES (3u << 9)
#define FLASH_ACR_CACHE_RESETS (3u << 11)

void hil_port_describe_chip(HilChip *chip) {
    for (size_t word = 0; word < 3; word++) {
        chip->uid[word] = UID[word];
    }
    chip->flash_acr = FLASH_ACR;
}

static void unlock_counter(void) {
}

/* The caches can be reset only while they are off. */
static void empty_flash_caches(void) {
    const uint32_t flash_acr = FLASH_ACR;
    const uint32_t caches_off = flash_acr & ~FLASH_ACR_CACHE_ENABLES;
    FLASH_ACR = caches_off;
    FLASH_ACR = caches_off | FLASH_ACR_CACHE_RESETS;
    FLASH_ACR = caches_off;
    FLASH_ACR = flash_acr;
    __asm__ volatile("dsb\n\tisb" ::: "memory");
}

#endif

/* A debugger sets TRCENA when it connects and may clear it when it leaves. */
void hil_port_start_counter(void) {
    DEMCR |= DEMCR_TRCENA;
    __asm__ volatile("dsb" ::: "memory");
    unlock_counter();
    DWT_CTRL |= DWT_CTRL_CYCCNTENA;
}

uint32_t hil_port_cycles(void) {
    return DWT_CYCCNT;
}

/* A function of its own, on a flash line of its own: fetching it always misses the emptied cache,
 * so no trace of the code that ran before is left when the count starts. */
__attribute__((noinline, aligned(16))) static uint32_t
hil_port_time_call(void (*update)(const HilSample *), const HilSample *sample) {
    const uint32_t start = DWT_CYCCNT;
    update(sample);
    return DWT_CYCCNT - start; /* unsigned, so right across a wrap */
}

/* Never inlined, so that the overhead is measured on the very instructions that time a filter. */
__attribute__((noinline)) uint32_t hil_port_time_update(void (*update)(const HilSample *),
                                                        const HilSample *sample) {
    uint32_t primask;
    __asm__ volatile("mrs %0, primask\n\tcpsid i" : "=r"(primask)::"memory");
    empty_flash_caches();
    const uint32_t cycles = hil_port_time_call(update, sample);
    __asm__ volatile("msr primask, %0" ::"r"(primask) : "memory");
    return cycles;
}
