/* As a vendor's script, it says nothing of where the stack ends. */
MEMORY
{
    FLASH (rx) : ORIGIN = _flash_start, LENGTH = 128K
    SRAM (rwx) : ORIGIN = 0x20000000, LENGTH = 64K
}

SECTIONS
{
    .text : { KEEP(*(.vectors)) *(.text .text.* .rodata .rodata.*) . = ALIGN(4); } > FLASH
    .note.gnu.build-id : { KEEP(*(.note.gnu.build-id)) } > FLASH
    .data : ALIGN(8) { _sdata = .; *(.data .data.*) . = ALIGN(4); _edata = .; } > SRAM AT > FLASH
    _sidata = LOADADDR(.data);
    .bss (NOLOAD) : ALIGN(8) { _sbss = .; *(.bss .bss.*) . = ALIGN(4); _ebss = .; } > SRAM
    /DISCARD/ : { *(.ARM.exidx*) }
}
