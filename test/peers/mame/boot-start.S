| The boot ROM's entry, and its ways into and out of user state.

        .section .text.entry,"ax"
        .globl  _start, enter_user_state
_start: lea     trap_0(%pc),%a0
        move.l  %a0,0x80
        lea     bus_error(%pc),%a0
        move.l  %a0,0x08
        bra.w   boot

trap_0: movem.l %d0-%d7/%a0-%a6,-(%sp)
        move.l  %sp,-(%sp)
        bsr.w   system_call
        addq.l  #4,%sp
        movem.l (%sp)+,%d0-%d7/%a0-%a6
        rte

bus_error:
        move.l  %sp,-(%sp)
        bsr.w   fault

| void enter_user_state(u32 pc, u32 stack, u32 data): the 68070's RTE takes a format word too.
enter_user_state:
        movem.l 4(%sp),%a0-%a1/%a6
        move.l  %a1,%usp
        moveq   #3,%d3                  | inherited paths
        lea     0x1500,%sp
        clr.w   -(%sp)
        move.l  %a0,-(%sp)
        move.w  #0x0700,-(%sp)
        rte
