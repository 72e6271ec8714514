/* The board's description. It is written afresh for each page, so it needs no buffer. */
#include "hil_convert.h"
#include "hil_protocol.h"

#define FILTER_USES_MAG 0x01u
#define FILTER_IS_COMPLETE 0x02u
#define FILTER_TAKES_PERIOD 0x04u /* and its run ends with the readout's cycles */
#define FILTER_GIVES_BIAS 0x08u

typedef struct {
    uint8_t *page;
    size_t skip;
    size_t size;
} Writer;

static void put_byte(Writer *writer, uint8_t byte) {
    if (writer->skip > 0) {
        writer->skip--;
    } else if (writer->size < HIL_PAGE_BYTES) {
        writer->page[writer->size++] = byte;
    }
}

static void put_bytes(Writer *writer, const void *bytes, size_t count) {
    for (size_t index = 0; index < count; index++) {
        put_byte(writer, ((const uint8_t *)bytes)[index]);
    }
}

static void put_word(Writer *writer, uint32_t word) {
    put_bytes(writer, &word, sizeof word);
}

static void put_text(Writer *writer, const char *text) {
    for (; text && *text; text++) {
        put_byte(writer, (uint8_t)*text);
    }
    put_byte(writer, 0);
}

static void put_filter(Writer *writer, const HilFilter *filter) {
    const uint8_t parameter_count = filter->parameters ? filter->parameter_count : 0;
    const bool complete = filter->reset && filter->update && hil_getter(filter) &&
                          parameter_count == filter->parameter_count;
    put_text(writer, filter->name);
    put_byte(writer, (uint8_t)((filter->mag_unit != HIL_MAG_UNUSED ? FILTER_USES_MAG : 0) |
                               (complete ? FILTER_IS_COMPLETE : 0) | FILTER_TAKES_PERIOD |
                               (filter->get_gyr_bias ? FILTER_GIVES_BIAS : 0)));
    put_byte(writer, filter->get_state ? filter->state_count : 0);
    put_byte(writer, parameter_count);
    for (size_t index = 0; index < parameter_count; index++) {
        put_text(writer, filter->parameters[index].name);
        put_bytes(writer, &filter->parameters[index].default_value, sizeof(float));
    }
}

size_t hil_describe(const HilConfig *config, uint32_t page, uint8_t bytes[HIL_PAGE_BYTES]) {
    Writer writer = {.page = bytes, .skip = (size_t)page * HIL_PAGE_BYTES, .size = 0};
    HilChip chip;
    hil_port_describe_chip(&chip);

    put_byte(&writer, HIL_PROTOCOL_VERSION);
    put_bytes(&writer, chip.uid, sizeof chip.uid);
    put_word(&writer, config->clock_hz);
    put_word(&writer, chip.flash_acr);
    put_word(&writer, config->dma_receive_bytes);
    put_byte(&writer, HIL_KEPT_REPLIES);
    put_byte(&writer, config->build_id_size);
    put_bytes(&writer, config->build_id, config->build_id_size);
    put_byte(&writer, config->decoder ? config->decoder->size : 0);
    put_text(&writer, config->decoder ? config->decoder->name : "");
    for (const HilFilter *const *filter = hil_filters; *filter; filter++) {
        put_filter(&writer, *filter);
    }
    return writer.size;
}
