/* An STM32F405 with an 8 MHz crystal. The sensor is on SPI1 (PA5 to PA7), with its select on PA4
 * and its interrupt on PC4. */
#ifndef BOARD_H
#define BOARD_H

#include <stdint.h>

void board_start(void);
void board_wait_ms(uint32_t milliseconds);

/* Selects the sensor and exchanges these bytes by DMA. board_on_transfer is called at the end. */
void board_begin_transfer(const uint8_t *sent, volatile uint8_t *received, uint32_t count);

void board_listen_to_sensor(void);

/* The application supplies these. Both run in an interrupt handler. */
void board_on_transfer(void);
void board_on_data_ready(void);

#endif
