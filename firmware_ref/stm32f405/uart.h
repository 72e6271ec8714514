/* The agent's port on a USART, with DMA both ways: bytes keep moving while a filter is timed. */
#ifndef STM32F405_UART_H
#define STM32F405_UART_H

#include <stdint.h>

#define UART_RING_BYTES 8192u

void uart_start(void);

/* For how long the port can be left alone: a millisecond, or until the transmitter needs more. */
uint32_t uart_idle_cycles(void);

#endif
