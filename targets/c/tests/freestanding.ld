ENTRY(reset)

SECTIONS
{
  .text 0 : { KEEP(*(.vectors)) *(.text .text.*) *(.rodata .rodata.*) }
  .data 0x20000000 : { *(.data .data.*) }
  .bss : ALIGN(4) { bss_start = .; *(.bss .bss.*) . = ALIGN(4); bss_end = .; }
  stack_top = 0x20020000;
  /DISCARD/ : { *(.ARM.exidx .ARM.exidx.*) }
}

ASSERT(SIZEOF(.data) == 0, "the library must need no initialised data")
