/* For the static binary. A panic aborts it and it has no symbols for a backtrace, so nothing unwinds its stack.
   `-C force-unwind-tables=no` does not remove these tables when the standard library takes part in LTO. */
SECTIONS { /DISCARD/ : { *(.eh_frame) *(.gcc_except_table*) } } INSERT AFTER .text;
