/*
 * The range coder. D7 is its low end and D6 its range; bytes go to (A4)+, and a carry goes into the byte before.
 * Each routine may change D0, D1, A0 and A1, and no other register unless it says so.
 */
#include "pack-private.h"

#define LEAST_RANGE 0x1000000
#define ENTRY_BYTES 8
#define KEY_SPREAD 40503

	.text
	.globl	pack_start_table, pack_symbol, pack_bits

.macro	RAISE_LOW amount
	add.l	\amount,%d7
	bcc.s	.Lno_carry\@
	addq.b	#1,-1(%a4)
.Lno_carry\@:
.endm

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
	rts

/* Changes only D0. */
put_byte:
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
	cmp.w	#LAST_STEP,-(%a0)
	beq.s	2f
	lsr.w	(%a0)
2:	bsr.s	make_room
	bra.s	normalise

/* Gives the D0 symbols of the table at A0 equal widths. */
pack_start_table:
	move.w	#FIRST_STEP,(%a0)
	move.w	%d0,4(%a0)
	move.l	#0xffff,%d1
	divu	%d0,%d1
	swap	%d1
	clr.w	%d1
	swap	%d1			| the width; the high half is the start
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

#if !defined(PACK_ONLY_EFFORT) || PACK_ONLY_EFFORT
	.globl	pack_byte

.macro	FIND_TREE key, tree
	mulu	#KEY_SPREAD,\key
	move.w	\key,\tree
	add.l	\tree,\tree
	add.l	%d4,\tree
.endm

.macro	LEARN
	add.w	%d0,(%a0)+
	add.w	%d0,(%a1)+
	add.w	%d0,(%a2)+
.endm

/*
 * Codes the byte in D3 with the weights of the keys D0, D1 and D2. D4 is the middle of the weights and A3 the middle
 * of the odds. Changes D0 to D3 and A0 to A2. A tree lies in preorder, so after a 0 the next weight is adjacent.
 */
pack_byte:
	FIND_TREE %d0,%a0
	FIND_TREE %d1,%a1
	FIND_TREE %d2,%a2
	move.w	#2*127,%d2		| the bytes in a subtree
next_bit:
	move.w	(%a0),%d0
	add.w	(%a1),%d0
	add.w	(%a2),%d0
	asr.w	#3,%d0
	and.w	#-4,%d0
	move.l	(%a3,%d0.w),%d0		| the change to make after a 0, and the chance of a 0
	move.l	%d6,%d1
	swap	%d1
	mulu	%d0,%d1
	swap	%d0
	add.b	%d3,%d3
	bcs.s	1f
	move.l	%d1,%d6
	LEARN
	cmp.l	#LEAST_RANGE,%d6
	bcs.s	2f
	subq.w	#2,%d2
	asr.w	#1,%d2
	bpl.s	next_bit
	rts
1:	sub.l	%d1,%d6
	RAISE_LOW %d1
	sub.w	#LEARNING_RATE,%d0
	LEARN
	add.w	%d2,%a0
	add.w	%d2,%a1
	add.w	%d2,%a2
	cmp.l	#LEAST_RANGE,%d6
	bcc.s	3f
2:	bsr	put_byte
3:	subq.w	#2,%d2
	asr.w	#1,%d2
	bpl.s	next_bit
	rts
#endif
