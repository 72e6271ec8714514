#include "uart.h"

#include <stdbool.h>

#include "hil_frame.h"
#include "hil_port.h"
#include "uart_pins.h"

#ifndef HIL_BAUD
#define HIL_BAUD 2000000
#endif

#define DIVIDER ((UART_CLOCK_HZ + HIL_BAUD / 2) / HIL_BAUD)
#define ACTUAL_BAUD (UART_CLOCK_HZ / DIVIDER)

/* The receiver bears 3.3%, of which the internal oscillator may take 1%. */
_Static_assert(DIVIDER >= 8 && DIVIDER <= 0xFFFF && ACTUAL_BAUD >= HIL_BAUD - HIL_BAUD / 44 &&
                   ACTUAL_BAUD <= HIL_BAUD + HIL_BAUD / 44,
               "this USART cannot come within 2.3% of the baud rate");

/* Fewer bytes than this, right behind a read, are not worth a pass of their own before a nap. */
#define FEW_BYTES 32

#define RECEIVER (&DMA(UART_DMA_NUMBER)->stream[UART_RX_STREAM])
#define TRANSMITTER (&DMA(UART_DMA_NUMBER)->stream[UART_TX_STREAM])
#define STREAM_MODE (DMA_SXCR_CHSEL(UART_DMA_CHANNEL) | DMA_SXCR_MINC)

/* SRAM2 has its own port on the bus matrix, so DMA there never delays a filter in SRAM1. The
 * F401 and F411 have one block, where it can. */
#define IN_SRAM2 __attribute__((section(".bss.sram2")))

static IN_SRAM2 uint8_t receive_ring[UART_RING_BYTES];
static IN_SRAM2 uint8_t transmit_ring[UART_RING_BYTES];
static size_t receive_position;
static bool has_just_read;

/* Running totals of bytes: sent <= handed_over <= queued. */
static size_t sent, handed_over, queued;

static size_t smaller(size_t first, size_t second) {
    return first < second ? first : second;
}

static void set_field(volatile uint32_t *word, unsigned width, unsigned index, uint32_t value) {
    const unsigned shift = width * index;
    *word = (*word & ~(((1u << width) - 1) << shift)) | value << shift;
}

/* Only this pin's fields change: port A also carries SWD. */
static void connect_pin(unsigned pin) {
    Gpio *port = GPIO(UART_PORT - 'A');
    set_field(&port->AFR[pin / 8], 4, pin % 8, UART_ALTERNATE_FUNCTION);
    set_field(&port->OSPEEDR, 2, pin, GPIO_SPEED_MEDIUM);
    set_field(&port->PUPDR, 2, pin, GPIO_PULL_UP);
    set_field(&port->MODER, 2, pin, GPIO_MODE_ALTERNATE);
}

static void start_stream(unsigned number, uint8_t *bytes, size_t count, uint32_t mode) {
    Dma *dma = DMA(UART_DMA_NUMBER);
    dma->IFCR[number / 4] = DMA_STREAM_FLAGS(number); /* it will not start with a flag set */
    dma->stream[number].M0AR = (uint32_t)bytes;
    dma->stream[number].NDTR = count;
    __asm__ volatile("dmb" ::: "memory");
    dma->stream[number].CR = mode | DMA_SXCR_EN;
}

void uart_start(void) {
    clock_enable(&RCC_AHB1ENR, 1u << (UART_PORT - 'A') | RCC_AHB1ENR_DMAEN(UART_DMA_NUMBER));
    clock_enable(&UART_CLOCK_ENABLE, 1u << UART_CLOCK_BIT);

    connect_pin(UART_TX_PIN);
    connect_pin(UART_TX_PIN + 1);

    RECEIVER->PAR = TRANSMITTER->PAR = (uint32_t)&UART->DR;
    RECEIVER->CR = STREAM_MODE | DMA_SXCR_CIRC;
    TRANSMITTER->CR = STREAM_MODE | DMA_SXCR_DIR_TO_PERIPHERAL;
    start_stream(UART_RX_STREAM, receive_ring, UART_RING_BYTES, STREAM_MODE | DMA_SXCR_CIRC);

    /* Below 16 clocks a bit the USART samples 8 times, and the fraction loses its top bit. */
    const uint32_t oversampling = DIVIDER < 16 ? USART_CR1_OVER8 : 0;
    UART->CR1 = oversampling;
    UART->BRR = oversampling ? (DIVIDER & ~7u) << 1 | (DIVIDER & 7u) : DIVIDER;
    UART->CR3 = USART_CR3_DMAR | USART_CR3_DMAT;
    UART->CR1 = oversampling | USART_CR1_UE | USART_CR1_TE | USART_CR1_RE;
}

static void keep_transmitting(void) {
    if (sent == queued || (TRANSMITTER->CR & DMA_SXCR_EN)) {
        return;
    }
    sent = handed_over;
    const size_t position = sent % UART_RING_BYTES;
    const size_t count = smaller(queued - sent, UART_RING_BYTES - position);
    if (count > 0) {
        start_stream(UART_TX_STREAM, transmit_ring + position, count,
                     STREAM_MODE | DMA_SXCR_DIR_TO_PERIPHERAL);
        handed_over += count;
    }
}

uint32_t uart_idle_cycles(void) {
    const uint32_t millisecond = CLOCK_CORE_HZ / 1000;
    const uint32_t byte_cycles = 10 * (CLOCK_CORE_HZ / ACTUAL_BAUD);
    const uint32_t bytes = smaller(TRANSMITTER->NDTR + 1, millisecond / byte_cycles + 1);
    return handed_over == queued ? millisecond : smaller(bytes * byte_cycles, millisecond);
}

size_t hil_port_read(uint8_t *bytes, size_t capacity) {
    keep_transmitting();
    const size_t head = (UART_RING_BYTES - RECEIVER->NDTR) % UART_RING_BYTES;
    __asm__ volatile("" ::: "memory");
    const size_t unread = (head - receive_position) % UART_RING_BYTES;
    has_just_read = unread >= (has_just_read ? FEW_BYTES : 1);
    if (!has_just_read) {
        return 0;
    }
    const size_t count = smaller(smaller(unread, UART_RING_BYTES - receive_position), capacity);
    hil_copy(bytes, receive_ring + receive_position, count);
    receive_position = (receive_position + count) % UART_RING_BYTES;
    return count;
}

void hil_port_write(const uint8_t *bytes, size_t count) {
    while (count > 0) {
        const size_t position = queued % UART_RING_BYTES;
        const size_t room = smaller(UART_RING_BYTES - (queued - sent), UART_RING_BYTES - position);
        const size_t part = smaller(count, room);
        hil_copy(transmit_ring + position, bytes, part);
        queued += part;
        bytes += part;
        count -= part;
        keep_transmitting();
    }
}
