ENTRY(boot)

SECTIONS
{
  . = 1M;
  .note.pvh : { KEEP(*(.note.pvh)) }
  .text : { *(.text .text.*) }
  .rodata : { *(.rodata .rodata.*) }
  .data : { *(.data .data.* .got) }
  .bss : { *(.bss .bss.*) }

  /* Not part of the image: the stack, then the memory that the kernel hands out at boot. */
  stack_bottom = ALIGN(4K);
  stack_top = stack_bottom + 16K;
  free_memory_start = stack_top;
  free_memory_end = 16M;

  /DISCARD/ : { *(.eh_frame .eh_frame_hdr) }
}
