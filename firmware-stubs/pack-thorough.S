/* The overlapped effort: chooses between a match and a literal, and follows the instructions. A6 is the next word. */
#include "pack-private.h"

#if HAS_THOROUGH

/* In bytes. After a longer match the next word is taken to be an opcode. */
#define LONGEST_FOLLOWED 64

	.text
	.globl	pack_thorough_run

pack_thorough_run:
	movem.l	%d2-%d5/%a2-%a3/%a6,-(%sp)
	move.l	(%a5),%a6
token:
	move.w	AT_MATCH_GAIN(%a5),%d4
	bne.s	1f
	move.l	%a6,%a2
	bsr	pack_search
	move.w	%d4,AT_MATCH_GAIN(%a5)
	beq.s	literal
	/* A match is put off if the next word starts a better one. */
1:	cmp.w	#GOOD_LENGTH,AT_MATCH_LENGTH(%a5)
	bcc.s	match
	lea	2(%a6),%a2
	bsr	pack_search
	cmp.w	AT_MATCH_GAIN(%a5),%d4
	beq.s	match
	move.w	%d4,AT_MATCH_GAIN(%a5)
literal:
	bsr	pack_literal
	moveq	#2,%d3
	moveq	#0,%d5
	bra.s	follow
match:
	clr.w	AT_MATCH_GAIN(%a5)
	move.w	AT_MATCH_DISTANCE(%a5),%d2
	move.w	AT_MATCH_LENGTH(%a5),%d3
	move.l	AT_TOKENS(%a5),%a0
	bsr	pack_match
	moveq	#1,%d5
	cmp.w	#LONGEST_FOLLOWED,%d3
	bls.s	follow
	add.w	%d3,%a6
	moveq	#0,%d2
	bra	choose_table

/*
 * Follows the instructions over D3 bytes. D2 is the part and D4 the parts left. The count of an opcode's extension
 * words is right for what compilers make; being wrong only costs bits.
 */
follow:
	move.w	AT_PART(%a5),%d2
	jeq	an_opcode
	move.w	AT_PARTS_LEFT(%a5),%d4
an_extension:
	addq.l	#2,%a6
	subq.w	#1,%d4
	bne	unfinished
	bra	finished

line_0:
	btst	#8,%d0
	bne	sized
	moveq	#1,%d4
	cmp.b	#-0x40,%d0		| the size of a long word, 10, makes the byte less than this
	bge	address
	cmp.b	#8,-2(%a6)
	beq	long_address
	moveq	#2,%d4
	bra	long_address
lines_0_to_3:
	cmp.w	#0x1000,%d0
	bcs.s	line_0
	move.w	%d0,%d1
	and.w	#0x1c0,%d1
	cmp.w	#0x140,%d1
	bcs.s	1f
	moveq	#1,%d4
	move.w	%d0,%d1
	and.w	#0xfc0,%d1
	cmp.w	#0x3c0,%d1
	bne.s	1f
	moveq	#2,%d4
1:	btst	#12,%d0
	jeq	long_address
	jra	address
lines_8_to_f:
	cmp.w	#0xe000,%d0
	bcc	finished
	move.w	%d0,%d1
	not.w	%d1
	and.w	#0x11c0,%d1
	jeq	long_address
	jra	sized

an_opcode:
	moveq	#0,%d4
	move.w	(%a6)+,%d0
	move.w	%d0,AT_OPCODE(%a5)
	jmi	lines_8_to_f
	cmp.w	#0x4000,%d0
	jcs	lines_0_to_3
	cmp.w	#0x6000,%d0
	jcc	lines_6_and_7
	move.w	%d0,%d1
	and.w	#0xffc0,%d1
	cmp.w	#0x4e40,%d1
	beq.s	trap_or_link
	and.w	#0xfb80,%d1
	cmp.w	#0x4880,%d1
	beq.s	move_multiple
	move.w	%d0,%d1
	and.w	#0xf0f8,%d1
	cmp.w	#0x50c8,%d1		| DBcc
	beq.s	one_word
sized:
	cmp.b	#-0x40,%d0
	jlt	long_address
address:
	moveq	#071,%d1
	bra.s	1f
move_multiple:
	moveq	#070,%d1
	and.w	%d0,%d1
	jeq	finished
	moveq	#1,%d4
	jra	sized
long_address:
	moveq	#074,%d1
1:	and.w	#077,%d0
	cmp.w	#050,%d0
	bcs.s	counted
	cmp.w	%d1,%d0
	beq.s	2f
	cmp.w	#071,%d0
	bne.s	one_word
2:	addq.w	#1,%d4
	bra.s	one_word
trap_or_link:
	and.w	#077,%d0
	beq.s	one_word		| OS-9's call number follows TRAP #0
	and.w	#070,%d0
	cmp.w	#020,%d0
	beq.s	one_word
	jra	finished
lines_6_and_7:
	tst.b	%d0
	jne	finished
	cmp.w	#0x7000,%d0
	jcc	finished
one_word:
	addq.w	#1,%d4
counted:
	tst.w	%d4
	jeq	finished
unfinished:
	addq.w	#1,%d2
	subq.w	#2,%d3
	bne	an_extension
	move.w	%d4,AT_PARTS_LEFT(%a5)
	bra.s	choose_table
finished:
	moveq	#0,%d2
	subq.w	#2,%d3
	bne	an_opcode

/* D5 is 1 after a match. */
choose_table:
	move.w	AT_OPCODE(%a5),%d0
	move.w	%d2,AT_PART(%a5)
	beq.s	1f
	moveq	#48,%d1
	subq.w	#1,%d2
	bne.s	3f
	moveq	#32,%d1
	and.w	#070,%d0
	lsr.w	#2,%d0
	bra.s	2f
1:	moveq	#0x1e,%d1
	rol.w	#5,%d0
	and.w	%d0,%d1
	bra.s	3f
2:	add.w	%d0,%d1
3:	add.w	%d5,%d1
	mulu	#TABLE_BYTES(THOROUGH_TOKENS),%d1
	lea	AT_MODEL(%a5),%a0
	add.w	%d1,%a0
	move.l	%a0,AT_TOKENS(%a5)
	cmp.l	AT_STOP(%a5),%a6
	bcc.s	4f
	cmp.l	AT_FULL(%a5),%a4
	bcs	token
4:	move.l	%a6,(%a5)
	movem.l	(%sp)+,%d2-%d5/%a2-%a3/%a6
	rts

#endif
