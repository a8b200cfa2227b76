/*
 * The range coder, and what both efforts do with a match.
 * D7 is the coder's low end and D6 its range; bytes go to (A4)+, and a carry goes into the byte before.
 * A5 is the workspace. Each routine may change D0, D1, A0 and A1, and others only if it says so.
 */
#include "pack-private.h"

	.text
	.globl	pack_start_table, pack_symbol, pack_bits, pack_put_byte, pack_match, pack_measure

/*
 * Codes a match of D3 bytes from D2 bytes back, with the token table at A0. D3 gives the bytes that it took.
 * Changes D2.
 */
pack_match:
	moveq	#LONGEST_SLOT,%d0
	cmp.w	#2*LONG_MATCH,%d3
	bls.s	1f
	cmp.w	#2*LONGEST_MATCH,%d3
	beq.s	2f
	move.w	#2*LONG_MATCH,%d3
1:	move.w	%d3,%d1
	lsr.w	#1,%d1
	move.b	AT_SLOTS-1(%a5,%d1.w),%d0
2:	move.w	%d0,-(%sp)
	cmp.w	AT_LAST_DISTANCE(%a5),%d2
	bne.s	3f
	add.w	#TOKEN_REPEAT,%d0
	moveq	#0,%d2
3:	bsr	pack_symbol
	move.w	(%sp)+,%d1
	subq.w	#4,%d1
	bcs.s	4f
	cmp.w	#LONGEST_SLOT-4,%d1
	beq.s	4f
	move.w	%d3,%d0
	bsr.s	put_extra_bits
4:	tst.w	%d2
	beq	done
	move.w	%d2,AT_LAST_DISTANCE(%a5)
	lea	AT_DISTANCES(%a5),%a0
	cmp.w	#4,%d3
	beq.s	5f
	lea	TABLE_BYTES(DISTANCE_SLOTS)(%a0),%a0
5:	DISTANCE_SLOT
	move.w	%d0,-(%sp)
	bsr	pack_symbol
	move.w	(%sp)+,%d1
	subq.w	#4,%d1
	bcs.s	done
	move.w	%d2,%d0

/* For a length or distance of D0 bytes, whose slot is D1 + 4. */
put_extra_bits:
	lsr.w	#1,%d0
	subq.w	#1,%d0
	lsr.w	#1,%d1
	eor.w	#15,%d1

/* Codes the low 16 - D1 bits of D0. Leaves A0 and A1 alone. */
pack_bits:
	lsl.w	%d1,%d0
	clr.w	%d6
	swap	%d6
	mulu	%d6,%d0
	lsl.l	%d1,%d6
	RAISE_LOW %d0
	bra.s	normalise

/* Codes symbol D0 with the table at A0. */
pack_symbol:
	lsl.w	#3,%d0
	lea	ENTRY_BYTES(%a0,%d0.w),%a1
	swap	%d6
	move.w	%d6,%d0
	mulu	(%a1)+,%d0
	mulu	(%a1)+,%d6
	RAISE_LOW %d0
	move.w	(%a0)+,%d0
	add.w	%d0,(%a1)
	sub.w	%d0,(%a0)
	bcs.s	table_is_full
normalise:
	cmp.l	#LEAST_RANGE,%d6
	bcs.s	put_byte
done:
	rts

/* Changes only D0. */
pack_put_byte:
put_byte:			| a short branch needs a local name
	lsl.l	#8,%d6
	rol.l	#8,%d7
	move.b	%d7,(%a4)+
	addq.b	#1,%d7
	beq.s	1f
	clr.b	%d7
	cmp.l	#LEAST_RANGE,%d6
	bcs.s	put_byte
	rts
	/* A carry would run on through $FF, so the part of the range that could bring one is given up. */
1:	move.l	%d7,%d0
	add.l	%d6,%d0
	bcc.s	normalise
	move.l	%d7,%d6
	neg.l	%d6
	bra.s	normalise

/* Halves the widths and adds the counts. A0 is at the table's room. */
table_is_full:
	move.l	%d2,-(%sp)
	lea	ENTRY_BYTES-2(%a0),%a1
	move.w	2(%a0),%d2
	subq.w	#1,%d2
	moveq	#0,%d1
1:	move.w	%d1,(%a1)+
	move.w	(%a1),%d0
	lsr.w	#1,%d0
	add.w	2(%a1),%d0
	move.w	%d0,(%a1)+
	add.w	%d0,%d1
	move.l	#WIDTH_FLOOR<<16,(%a1)+
	dbra	%d2,1b
	move.l	(%sp)+,%d2
	move.w	4(%a0),%d0
	cmp.w	-(%a0),%d0
	beq.s	2f
	lsr.w	(%a0)
2:	bsr.s	make_room
	bra.s	normalise

/* Gives the D0 symbols of the table at A0 equal widths. Its step will shrink to D1. */
pack_start_table:
	move.w	%d0,4(%a0)
	move.w	%d1,6(%a0)
	lsl.w	#STEP_HALVINGS,%d1
	move.w	%d1,(%a0)
	move.l	#0xffff,%d1
	divu	%d0,%d1
	ext.l	%d1			| the width; the high half is the start
	lea	ENTRY_BYTES(%a0),%a1
	bra.s	2f
1:	move.l	%d1,(%a1)+
	move.l	#WIDTH_FLOOR<<16,(%a1)+
	swap	%d1
	add.w	-6(%a1),%d1
	swap	%d1
2:	dbra	%d0,1b

/* The counts may add up to the half of 65535 that halving the widths will free. */
make_room:
	move.w	4(%a0),%d0
	mulu	#-WIDTH_FLOOR,%d0
	add.w	#0x7fff,%d0
	sub.w	(%a0),%d0
	move.w	%d0,2(%a0)
	rts

/* Compares the words at A2 with those D2 bytes before. D3 gives the bytes that agree, and A1 where they end. */
pack_measure:
	move.l	AT_END(%a5),%d0
	sub.l	%a2,%d0
	cmp.l	#2*LONGEST_MATCH,%d0
	bcs.s	1f
	move.w	#2*LONGEST_MATCH,%d0
1:	lsr.w	#1,%d0
	subq.w	#1,%d0
	move.l	%a2,%a1
	move.l	%a2,%a0
	sub.l	%d2,%a0
2:	cmpm.w	(%a0)+,(%a1)+
	dbne	%d0,2b
	beq.s	3f
	subq.l	#2,%a1
3:	move.w	%a1,%d3
	sub.w	%a2,%d3
	rts
