/* What follows from the build setting HIL_UART_<USART>_<TX pin>_<RX pin>. */
#ifndef STM32F405_UART_PINS_H
#define STM32F405_UART_PINS_H

#include "clock.h"
#include "registers.h"

/* On each of these, the RX pin is the one after the TX pin. */
#if defined(HIL_UART_USART1_PA9_PA10)
#define UART_NUMBER 1
#define UART_PORT 'A'
#define UART_TX_PIN 9
#elif defined(HIL_UART_USART1_PB6_PB7)
#define UART_NUMBER 1
#define UART_PORT 'B'
#define UART_TX_PIN 6
#elif defined(HIL_UART_USART2_PA2_PA3)
#define UART_NUMBER 2
#define UART_PORT 'A'
#define UART_TX_PIN 2
#elif defined(HIL_UART_USART2_PD5_PD6)
#define UART_NUMBER 2
#define UART_PORT 'D'
#define UART_TX_PIN 5
#elif defined(HIL_UART_USART3_PB10_PB11)
#define UART_NUMBER 3
#define UART_PORT 'B'
#define UART_TX_PIN 10
#elif defined(HIL_UART_USART3_PC10_PC11)
#define UART_NUMBER 3
#define UART_PORT 'C'
#define UART_TX_PIN 10
#elif defined(HIL_UART_USART3_PD8_PD9)
#define UART_NUMBER 3
#define UART_PORT 'D'
#define UART_TX_PIN 8
#elif defined(HIL_UART_USART6_PC6_PC7)
#define UART_NUMBER 6
#define UART_PORT 'C'
#define UART_TX_PIN 6
#else
#error "define one of the HIL_UART_ names of this file, such as HIL_UART_USART2_PA2_PA3"
#endif

#if UART_NUMBER == 1
#define UART ((Usart *)0x40011000u)
#define UART_CLOCK_BIT 4
#define UART_RX_STREAM 2
#define UART_TX_STREAM 7
#elif UART_NUMBER == 2
#define UART ((Usart *)0x40004400u)
#define UART_CLOCK_BIT 17
#define UART_RX_STREAM 5
#define UART_TX_STREAM 6
#elif UART_NUMBER == 3
#define UART ((Usart *)0x40004800u)
#define UART_CLOCK_BIT 18
#define UART_RX_STREAM 1
#define UART_TX_STREAM 3
#else
#define UART ((Usart *)0x40011400u)
#define UART_CLOCK_BIT 5
#define UART_RX_STREAM 1
#define UART_TX_STREAM 6
#endif

#if UART_NUMBER == 1 || UART_NUMBER == 6
#define UART_CLOCK_ENABLE RCC_APB2ENR
#define UART_CLOCK_HZ CLOCK_APB2_HZ
#define UART_DMA_NUMBER 2
#else
#define UART_CLOCK_ENABLE RCC_APB1ENR
#define UART_CLOCK_HZ CLOCK_APB1_HZ
#define UART_DMA_NUMBER 1
#endif

#define UART_ALTERNATE_FUNCTION (UART_NUMBER == 6 ? 8u : 7u)
#define UART_DMA_CHANNEL (UART_NUMBER == 6 ? 5 : 4)

#endif
