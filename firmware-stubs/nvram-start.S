| The entry of the NVRAM routine, and its one system call.

        .section .text.entry,"ax"
        .globl  _start
_start: movem.l %d0-%d7/%a0-%a6,-(%sp)
        bsr.w   nvram_serve
        movem.l (%sp)+,%d0-%d7/%a0-%a6
        andi.b  #0xfe,%ccr
        rts

        .text
| int system_copy(const u8 *from, u8 *to): copies one byte in system state, and gives 0 if that is refused.
        .globl  system_copy
system_copy:
        movem.l 4(%sp),%a0-%a1
        moveq   #0,%d0
        moveq   #1,%d1
        trap    #0
        .word   0x1b                    | F$CpyMem
        scc     %d1
        moveq   #1,%d0
        and.b   %d1,%d0
        rts
