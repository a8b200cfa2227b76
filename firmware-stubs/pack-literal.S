/*
 * The overlapped effort's literals. The odds of each bit are the sum of two learnt weights, chosen by the word's place
 * in a 68000 instruction. Adding weights mixes two guesses without a multiplication.
 */
#include "pack-private.h"

#if HAS_THOROUGH

#define BSR_WORD 0x6100
#define JSR_RELATIVE 0x4eba

	.text
	.globl	pack_literal

/*
 * Codes the word at A6, which it keeps on the stack. Changes D0 to D5, A0, A1 and A3.
 * The constants in the keys only keep their kinds apart.
 */
pack_literal:
	lea	AT_ODDS(%a5),%a3
	move.l	#LEAST_RANGE,%d5
	move.w	(%a6),%d0
	move.w	AT_OPCODE(%a5),%d2
	move.w	AT_PART(%a5),%d4
	beq.s	2f
	cmp.w	#BSR_WORD,%d2
	beq.s	1f
	cmp.w	#JSR_RELATIVE,%d2
	bne.s	2f
1:	add.w	%a6,%d0
	sub.w	AT_FIRST_PLACE(%a5),%d0
2:	move.w	%d0,-(%sp)
	move.l	AT_TOKENS(%a5),%a0
	move.b	(%sp),%d3
	moveq	#1,%d0
	add.b	%d3,%d0			| 0 for $FF and 1 for $00
	cmp.b	#2,%d0
	bcs.s	small
	moveq	#TOKEN_LITERAL+2,%d0
	bsr	pack_symbol
	tst.w	%d4
	beq.s	opcode
	move.w	#0x8100,%d0
	move.w	%d2,%d1
	and.w	#0xf038,%d1
	add.w	%d4,%d1
	move.b	-1(%a6),%d0
	bsr.s	put_tree
	move.w	#0x8600,%d1
	bra.s	extension_low
small:
	add.w	#TOKEN_LITERAL,%d0
	bsr	pack_symbol
	add.w	%d4,%d4
	beq.s	opcode_low
	move.w	%d2,%d1
	and.w	#0xf1f8,%d1
	add.w	#0x0400,%d1
	add.w	%d4,%d1
	ext.w	%d3
	add.w	%d3,%d1
extension_low:
	move.w	#0x8500,%d0
	move.b	(%sp),%d0
	bra.s	low
opcode:
	move.w	#0x8200,%d0
	move.w	#0x8700,%d1
	move.b	AT_OPCODE(%a5),%d1
	bsr.s	put_tree
opcode_low:
	move.w	#0x8800,%d0
	move.b	(%sp),%d0
	move.w	#0x89f1,%d1
	and.b	%d0,%d1
low:
	move.w	(%sp)+,%d3

.macro	FIND_TREE key, tree
	mulu	#SPREAD,\key
	move.w	\key,\tree
	add.l	\tree,\tree
	add.l	%d4,\tree
.endm

.macro	LEARN
	add.w	%d0,(%a0)+
	add.w	%d0,(%a1)+
.endm

/* A tree lies in preorder: after a 0 the next weight is adjacent, and after a 1 it is `subtree` bytes further. */
.macro	PUT_BIT subtree
	move.w	(%a0),%d0
	add.w	(%a1),%d0
	and.w	%d4,%d0
	move.l	(%a3,%d0.w),%d0
	move.l	%d6,%d1
	swap	%d1
	mulu	%d0,%d1
	swap	%d0
	add.b	%d3,%d3
	bcs.s	1f
	move.l	%d1,%d6
	LEARN
	cmp.l	%d5,%d6
	bcc.s	3f
	bra.s	2f
1:	sub.l	%d1,%d6
	RAISE_LOW %d1
	sub.w	%d2,%d0
	LEARN
	.if	\subtree
	SKIP	\subtree
	.endif
	cmp.l	%d5,%d6
	bcc.s	3f
2:	bsr	pack_put_byte
3:
.endm

.macro	SKIP bytes
	.if	\bytes < 128
	moveq	#\bytes,%d0
	.else
	move.w	#\bytes,%d0
	.endif
	add.w	%d0,%a0
	add.w	%d0,%a1
.endm

/* Codes the byte in D3 with the weights of the keys D0 and D1. A3 is the odds and D5 the least range. */
put_tree:
	move.l	%a5,%d4
	add.l	#AT_WEIGHTS+65536,%d4
	FIND_TREE %d0,%a0
	FIND_TREE %d1,%a1
	move.w	#4*ODDS_STEPS-4,%d4
	move.w	#LEARNING_RATE,%d2
	.irp	subtree, 254, 126, 62, 30, 14, 6, 2, 0
	PUT_BIT	\subtree
	.endr
	rts

#endif
