/* The agent's port on a USART, with DMA both ways: bytes keep moving while a filter is timed. */
#ifndef STM32F405_UART_H
#define STM32F405_UART_H

#define UART_RING_BYTES 8192u

void uart_start(void);

#endif
