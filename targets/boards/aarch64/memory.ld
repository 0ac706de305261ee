/* QEMU's `virt` board, above the device tree at the start of RAM. */
MEMORY
{
  image : ORIGIN = 0x40200000, LENGTH = 2M
}
