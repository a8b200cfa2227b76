/* The serial effort: one look for a match, and two table symbols for a literal. */
#include "pack-private.h"

#if HAS_QUICK

/* From further back than this, in bytes, two words cost less as literals. */
#define NEAR 0x2000

	.text
	.globl	pack_quick_run

/* Gives in A1 the entry of by_high_byte for the byte in D0. */
.macro	TABLES_FOR_BYTE
	lsl.w	#3,%d0
	lea	AT_MODEL(%a5),%a1
	add.w	%d0,%a1
.endm

/* A2 is the next word, A3 the middle of the hash table, A6 the token table and D5 the source's last word. */
pack_quick_run:
	movem.l	%d2-%d5/%a2-%a3/%a6,-(%sp)
	move.l	(%a5),%a2
	move.l	AT_TOKENS(%a5),%a6
	lea	AT_QUICK_LATEST+QUICK_HASHES/2(%a5),%a3
	lea	QUICK_HASHES/2(%a3),%a3
	move.l	AT_STOP(%a5),%d4
	move.l	AT_END(%a5),%d5
	subq.l	#2,%d5
	moveq	#0,%d2
token:
	cmp.l	%a2,%d5
	beq.s	literal
	move.l	%a2,%a0
	HASH	%a0
	lea	(%a3,%d0.w),%a0
	move.w	%a2,%d2
	sub.w	(%a0),%d2
	move.w	%a2,(%a0)
	move.l	%a2,%a0
	sub.l	%d2,%a0
	move.l	(%a2),%d3
	cmp.l	(%a0),%d3
	beq.s	candidate
try_repeat:
	move.w	AT_LAST_DISTANCE(%a5),%d2
	move.l	%a2,%a0
	sub.l	%d2,%a0
	swap	%d3
	cmp.w	(%a0),%d3
	beq.s	repeat
literal:
	moveq	#0,%d3
	move.b	(%a2)+,%d3
	moveq	#TOKEN_LITERAL,%d0
	add.w	%d3,%d0
	move.l	%a6,%a0
	bsr	pack_symbol
	move.w	%d3,%d0
	TABLES_FOR_BYTE
	move.l	(%a1)+,%a0
	move.l	(%a1),%a6
	moveq	#0,%d0
	move.b	(%a2)+,%d0
	bsr	pack_symbol
go_on:
	cmp.l	%d4,%a2
	bcc.s	1f
	cmp.l	AT_FULL(%a5),%a4
	bcs.s	token
1:	move.l	%a2,(%a5)
	move.l	%a6,AT_TOKENS(%a5)
	movem.l	(%sp)+,%d2-%d5/%a2-%a3/%a6
	rts

candidate:
	tst.w	%d2
	beq.s	try_repeat
	bsr	pack_measure
	cmp.w	#4,%d3
	bhi.s	match
	cmp.w	#NEAR,%d2
	bcs.s	match
	move.l	(%a2),%d3
	bra.s	try_repeat
repeat:
	tst.w	%d2
	beq.s	literal
	bsr	pack_measure
match:
	move.l	%a6,%a0
	bsr	pack_match
	add.w	%d3,%a2
	/* Of the places that were skipped, the last is the one most worth finding again. */
	cmp.w	#4,%d3
	bcs.s	1f
	cmp.l	%a2,%d5
	bcs.s	1f
	lea	-2(%a2),%a0
	move.w	%a0,%d1
	HASH	%a0
	move.w	%d1,(%a3,%d0.w)
1:	moveq	#0,%d0
	move.b	-2(%a2),%d0
	TABLES_FOR_BYTE
	move.l	4(%a1),%a6
	bra	go_on

#endif
