/* QEMU's MPS2 AN386 board. The heap lies after the statics, and the stack has the top 256 KiB. */
MEMORY
{
  FLASH : ORIGIN = 0x00000000, LENGTH = 4M
  RAM   : ORIGIN = 0x20000000, LENGTH = 4M
}

_ram_origin = ORIGIN(RAM);
_stack_end = ORIGIN(RAM) + LENGTH(RAM) - 256K;
