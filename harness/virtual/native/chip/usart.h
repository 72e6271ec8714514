/* A USART in asynchronous mode: registers in usart.c, the framing that they give in usart_line.c.
 */
#ifndef VIRTUAL_USART_H
#define VIRTUAL_USART_H

#include "framing.h"
#include "peripheral.h"

#define USART1_CR1_RE BIT(2)
#define USART1_CR1_TE BIT(3)
#define USART1_CR1_PS BIT(9)
#define USART1_CR1_PCE BIT(10)
#define USART1_CR1_M BIT(12)
#define USART1_CR1_UE BIT(13)
#define USART1_CR1_OVER8 BIT(15)

enum {
    USART_ALARM_LINE_IDLE,
    USART_ALARM_SENT,
    USART_ALARMS,
};

/* The chip's end of a serial line. */
typedef struct {
    Framing framing;
    bool can_send;
    bool can_receive;
} UsartLine;

typedef struct {
    uint32_t status;
    uint32_t received;
    uint32_t waiting;  /* to be sent next */
    uint32_t shifting; /* on the wire */
    uint32_t divider;
    uint32_t control[4]; /* CR1, CR2, CR3, GTPR */
    uint32_t seen;       /* SR when it was last read: the first half of clearing a flag */
    bool is_serving_dma;
    /* Worked out by usart_refresh. */
    UsartLine line;
    uint64_t frame_cycles;
} Usart;

extern const PeripheralKind usart_kind;

const UsartLine *usart_line(const Peripheral *self);

/* A frame has arrived. `is_last` if none follows it at once. */
void usart_receive(Peripheral *self, Frame frame, bool is_last);

/* Whether one more frame in this direction, if DMA serves it, would leave every flag as it is. */
bool usart_is_streaming(const Peripheral *self, bool sends);

/* After a change to pins, clocks or settings. */
void usart_refresh(Peripheral *self);

/* Bytes go nowhere: names the cause, if that is the firmware's doing. */
void usart_explain_deafness(Peripheral *self);
void usart_explain_muteness(Peripheral *self);

/* Whatever is at the far end supplies these: the line's settings changed, and a frame is out. */
void far_end_reconnect(Peripheral *usart);
void far_end_receive(Peripheral *usart, uint32_t data);

#endif
