/* QEMU's `virt` board. */
MEMORY
{
  RAM : ORIGIN = 0x80000000, LENGTH = 1M
}

REGION_ALIAS("REGION_TEXT", RAM);
REGION_ALIAS("REGION_RODATA", RAM);
REGION_ALIAS("REGION_DATA", RAM);
REGION_ALIAS("REGION_BSS", RAM);
REGION_ALIAS("REGION_HEAP", RAM);
REGION_ALIAS("REGION_STACK", RAM);

_max_hart_id = 3;
_hart_stack_size = 16K;

/* The software-interrupt flags of the core-local interruptor, one word per hart. */
CLINT_MSIP = 0x02000000;
