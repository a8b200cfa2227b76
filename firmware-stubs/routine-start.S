| The entry of the routine that runs under other people's stubs.

        .section .text.entry,"ax"
        .globl  _start
_start: bra.s   enter
prepared:
        .word   0
| Nothing is known of what the calling stub expects, so every register is kept and the carry is cleared.
enter:  movem.l %d0-%d7/%a0-%a6,-(%sp)
        pea     prepared(%pc)
        bsr.w   routine_serve
        addq.l  #4,%sp
        movem.l (%sp)+,%d0-%d7/%a0-%a6
        andi.b  #0xfe,%ccr
        rts
