| The stub's entry, its way back from a bus error, and its ways into OS-9 and into a host's code.

        .section .text.entry,"ax"
        .globl  _start
_start: lea     -0x8000(%a6),%a6        | OS-9 points a6 32 KiB into the data area
        lea     restart(%pc),%a0
        movem.l %a6-%a7,(%a0)
        moveq   #0,%d0
        move.w  %d3,%d0                 | the number of inherited paths
        move.l  %d0,-(%sp)
        move.l  %a6,-(%sp)
        suba.l  %a0,%a0
        lea     faults(%pc),%a1
        trap    #0
        .word   0x0e                    | F$STrap; if it is refused, a fault ends the stub
        bsr.w   stub_start

| No register can be trusted here, so the data and stack pointers are kept in the module, which is always in RAM.
fault:  lea     restart(%pc),%a0
        move.l  4(%a0),%sp
        move.l  (%a0),-(%sp)
        bsr.w   stub_recover

restart:
        .long   0,0
faults: .word   8,fault-1f              | bus error
1:      .word   12,fault-2f             | address error
2:      .word   16,fault-3f             | illegal instruction
3:      .word   -1

        .text
| The call number follows the TRAP instruction, so the three words "TRAP #0, number, RTS" are built on the stack.
        .globl  os9_call
os9_call:
        movem.l %d2-%d7/%a2-%a6,-(%sp)
        move.l  52(%sp),%a6
        move.w  50(%sp),%d0
        move.w  #0x4e75,-(%sp)
        move.w  %d0,-(%sp)
        move.w  #0x4e40,-(%sp)
        movem.l (%a6),%d0-%d7/%a0-%a5
        jsr     (%sp)
        movem.l %d0-%d7/%a0-%a5,(%a6)
        scs     %d1
        moveq   #1,%d0
        and.b   %d1,%d0
        addq.l  #6,%sp
        movem.l (%sp)+,%d2-%d7/%a2-%a6
        rts

        .globl  run_code
run_code:
        movem.l %d2-%d7/%a2-%a6,-(%sp)
        move.l  48(%sp),%a0
        jsr     (%a0)
        movem.l (%sp)+,%d2-%d7/%a2-%a6
        rts
