#include "serial.h"

#include "chip.h"
#include "hil_port.h"

#define TX_PIN 2
#define RX_PIN 3
#define RING_BYTES 512 /* more than the longest frame */

static volatile uint8_t ring[RING_BYTES];
static volatile uint32_t received, taken;

void serial_start(uint32_t bus_hz, uint32_t baud) {
    RCC_AHB1ENR |= RCC_AHB1ENR_GPIOA;
    RCC_APB1ENR |= RCC_APB1ENR_USART2;
    (void)RCC_APB1ENR; /* lets the clocks arrive */

    /* Alternate function 7, and a pull-up on RX. The pins of SWD stay as they are. */
    GPIOA_AFRL |= 7u << 4 * TX_PIN | 7u << 4 * RX_PIN;
    GPIOA_PUPDR |= 1u << 2 * RX_PIN;
    GPIOA_MODER |= 2u << 2 * TX_PIN | 2u << 2 * RX_PIN;

    USART2_BRR = (bus_hz + baud / 2) / baud;
    USART2_CR1 = USART_CR1_UE | USART_CR1_TE | USART_CR1_RE | USART_CR1_RXNEIE;
    NVIC_ISER1 = 1u << (USART2_IRQ - 32);
}

/* An overrun interrupts too, and reading SR and then DR clears it. The host resends lost bytes. */
void USART2_IRQHandler(void) {
    if (USART2_SR & (USART_SR_RXNE | USART_SR_ORE)) {
        const uint8_t byte = (uint8_t)USART2_DR;
        if (received - taken < RING_BYTES) {
            ring[received % RING_BYTES] = byte;
            received++;
        }
    }
}

/* With interrupts masked, a byte that comes after the test still ends the sleep. Under a
 * debugger, the three instructions behind a WFI can be fetched wrongly (ST's erratum ES0182 2.1.3).
 */
void serial_wait(void) {
    __asm__ volatile("cpsid i" ::: "memory");
    if (received == taken) {
        __asm__ volatile("dsb\n\twfi\n\tnop\n\tnop\n\tnop");
    }
    __asm__ volatile("cpsie i\n\tisb" ::: "memory");
}

size_t hil_port_read(uint8_t *bytes, size_t capacity) {
    size_t count = 0;
    for (; count < capacity && taken != received; taken++) {
        bytes[count++] = ring[taken % RING_BYTES];
    }
    return count;
}

void hil_port_write(const uint8_t *bytes, size_t count) {
    for (size_t i = 0; i < count; i++) {
        while (!(USART2_SR & USART_SR_TXE)) {
        }
        USART2_DR = bytes[i];
    }
}
