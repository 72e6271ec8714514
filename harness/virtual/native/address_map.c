/* Where the core's own devices are. The chip's peripherals are placed by harness/chips. */
#include "board.h"

/* In order of address. */
static const Mapping MAP[] = {
    {0xE0000000, 0x0080, &stimulus_device, 0},
    {0xE0001000, 0x0060, &dwt_device, 0},
    {0xE0001FD0, 0x0030, &component_id_device, COMPONENT_DWT},
    {0xE0002000, 0x0028, &fpb_device, 0},
    {0xE0002FD0, 0x0030, &component_id_device, COMPONENT_FPB},
    {0xE000E000, 0x0010, &scb_device, SCB_AUXILIARY},
    {0xE000E010, 0x0010, &systick_device, 0},
    {0xE000E100, 0x0400, &nvic_device, 0},
    {0xE000ED00, 0x00F0, &scb_device, SCB_MAIN},
    {0xE000EDF0, 0x0010, &debug_device, 0},
    {0xE000EF00, 0x0050, &scb_device, SCB_EXTENSION},
    {0xE000EFD0, 0x0030, &component_id_device, COMPONENT_SCS},
    {0xE00FF000, 0x0FD0, &rom_table_device, 0},
    {0xE00FFFD0, 0x0030, &component_id_device, COMPONENT_ROM_TABLE},
};

const Mapping *address_map_find(uint32_t address) {
    const Mapping *first = MAP;
    for (size_t count = COUNT(MAP); count > 1; count -= count / 2) {
        first += first[count / 2].start <= address ? count / 2 : 0;
    }
    return address - first->start < first->bytes ? first : NULL;
}

void address_map_reset_all(Board *board) {
    for (const Mapping *mapping = MAP; mapping < MAP + COUNT(MAP); mapping++) {
        if (mapping->device->reset != NULL) {
            mapping->device->reset(board, mapping->unit);
        }
    }
}
