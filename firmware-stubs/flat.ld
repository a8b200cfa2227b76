/* One flat image, entered at its first byte. The packer comes last, so a host that does not pack can leave it out. */
SECTIONS {
  .text 0 : {
    *(.text.entry)
    EXCLUDE_FILE(*pack*.o) *(.text .text.* .rodata .rodata.*)
    . = ALIGN(2);
    packer_start = .;
    *(.text .text.* .rodata .rodata.*)
    . = ALIGN(2);
    routine_memory = .;
  }
  .data : { *(.data .data.* .bss .bss.* COMMON) }
  ASSERT(SIZEOF(.data) == 0, "position-independent code cannot have writable globals")
  /DISCARD/ : { *(.comment .note.* .eh_frame) }
}
