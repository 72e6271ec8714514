/* The reference firmware: the agent on a USART, and nothing else. */
#include "clock.h"
#include "hil_agent.h"
#include "uart.h"

/* Raw mode is offered if this decoder is linked in. */
#ifndef HIL_DECODER
#define HIL_DECODER hil_decoder_icm20948
#endif

extern const HilDecoder HIL_DECODER __attribute__((weak));

/* From the linker script. */
extern uint32_t _stack_bottom[], _estack[];
extern const uint8_t _build_id_note[], _build_id_note_end[];

#define NOTE_HEADER_BYTES 16 /* three words and "GNU" */

int main(void) {
    const size_t note_size = (uintptr_t)_build_id_note_end - (uintptr_t)_build_id_note;
    const HilConfig config = {
        .clock_hz = CLOCK_CORE_HZ,
        .dma_receive_bytes = UART_RING_BYTES - 1, /* a full ring would look empty */
        .build_id = _build_id_note + NOTE_HEADER_BYTES,
        .build_id_size = (uint8_t)(note_size > 0 ? note_size - NOTE_HEADER_BYTES : 0),
        .stack_bottom = _stack_bottom,
        .stack_top = _estack,
        .decoder = &HIL_DECODER,
    };
    uart_start();
    hil_agent_start(&config);
    for (;;) {
        if (!hil_agent_poll()) {
            clock_nap(uart_idle_cycles());
        }
    }
}
