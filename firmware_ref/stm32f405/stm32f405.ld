/* Any of the STM32F4 chips: the build defines _flash_size and _sram_size. The stack lies at the
 * start of RAM, so that an overflow faults at once and does not run into variables. */
ENTRY(Reset_Handler)

MEMORY
{
    FLASH (rx) : ORIGIN = 0x08000000, LENGTH = _flash_size
    SRAM1 (rw) : ORIGIN = 0x20000000, LENGTH = _sram_size - 16K
    SRAM2 (rw) : ORIGIN = 0x20000000 + _sram_size - 16K, LENGTH = 16K
}

_stack_size = DEFINED(_stack_size) ? _stack_size : _sram_size > 64K ? 32K : 16K;

SECTIONS
{
    .isr_vector : { KEEP(*(.isr_vector)) } > FLASH

    .note.gnu.build-id : ALIGN(4)
    {
        _build_id_note = .;
        KEEP(*(.note.gnu.build-id))
        _build_id_note_end = .;
    } > FLASH

    .text : ALIGN(16)
    {
        *(.text .text.*)
        KEEP(*(.text.hil_boundary .init .fini))
    } > FLASH

    .rodata : ALIGN(16) { *(.rodata .rodata.*) KEEP(*(.rodata.hil_boundary)) } > FLASH
    .ARM.extab : { *(.ARM.extab .ARM.extab.*) } > FLASH

    .ARM.exidx : ALIGN(4)
    {
        __exidx_start = .;
        *(.ARM.exidx .ARM.exidx.*)
        __exidx_end = .;
    } > FLASH

    .init_array : ALIGN(4)
    {
        __init_array_start = .;
        KEEP(*(.preinit_array))
        KEEP(*(SORT_BY_INIT_PRIORITY(.init_array.*)))
        KEEP(*(.init_array))
        __init_array_end = .;
    } > FLASH

    .stack (NOLOAD) : ALIGN(8)
    {
        _stack_bottom = .;
        . += _stack_size;
        _estack = .;
    } > SRAM1

    .sram2 (NOLOAD) : { *(.bss.sram2) } > SRAM2

    .data : ALIGN(8)
    {
        _sdata = .;
        *(.data .data.* .RamFunc .RamFunc.* .ramfunc .ramfunc.*)
        . = ALIGN(4);
        _edata = .;
    } > SRAM1 AT > FLASH
    _sidata = LOADADDR(.data);

    .bss (NOLOAD) : ALIGN(8)
    {
        _sbss = .;
        *(.bss .bss.* COMMON)
        . = ALIGN(8);
        _ebss = .;
    } > SRAM1 AT > SRAM1

    /* The heap is what remains of SRAM1. */
    _heap_start = _ebss;
    _heap_end = ORIGIN(SRAM1) + LENGTH(SRAM1);
    PROVIDE(end = _heap_start);
    PROVIDE(_end = _heap_start);

    /DISCARD/ : { *(.fini_array .fini_array.*) }
}
