/* The overlapped effort's search for matches: the last distance first, then along a hash chain. */
#include "pack-private.h"

#if HAS_THOROUGH

/* In half bits, roughly. A byte of literal costs 9, and a new distance costs its slot besides. */
#define MATCH_COST 12
#define REPEAT_COST 12
#define SEARCH_DEPTH 6

	.text
	.globl	pack_search

/*
 * Looks for a match at A2 that gains more than D4. It notes the best one, and gives its gain in D4.
 * Changes D0 to D5, A0, A1 and A3.
 * Along the chain, D1 is a place, D2 its distance, and A1 the word that a longer match must share.
 */
pack_search:
	lea	2(%a2),%a1
	cmp.l	AT_END(%a5),%a1
	bcc	give_up
	moveq	#0,%d2
	move.w	AT_LAST_DISTANCE(%a5),%d2
	beq.s	index
	move.l	%a2,%a0
	sub.l	%d2,%a0
	move.w	(%a0),%d0
	cmp.w	(%a2),%d0
	bne.s	index
	bsr	pack_measure
	moveq	#REPEAT_COST,%d0
	bsr	weigh
	bcc	give_up

/* Puts the words up to and with A2 in the chains. */
index:
	move.l	%a5,%a3
	add.l	#AT_EARLIER+CHAIN_WORDS,%a3
	move.l	AT_INDEXED(%a5),%a0
	move.l	%a2,%d0
	sub.l	%a0,%d0
	bmi.s	walk
	move.l	%a1,%d5
	moveq	#GOOD_LENGTH,%d1
	cmp.l	%d1,%d0
	bls.s	1f
	lea	-GOOD_LENGTH(%a2),%a0
1:	move.w	%a0,%d1
	HASH	%a0
	and.w	#2*DEEP_HASHES-2,%d0
	lea	AT_DEEP_LATEST(%a5),%a1
	add.w	%d0,%a1
	move.w	(%a1),(%a3,%d1.w)
	move.w	%d1,(%a1)
	cmp.l	%a2,%a0
	bls.s	1b
	move.l	%a0,AT_INDEXED(%a5)
	move.l	%d5,%a1
walk:
	move.w	%a2,%d1
	moveq	#0,%d2
	moveq	#SEARCH_DEPTH-1,%d5
1:	move.w	(%a1),%d3
2:	move.w	(%a3,%d1.w),%d1
	move.w	%a2,%d0
	sub.w	%d1,%d0
	cmp.w	%d2,%d0
	bls.s	give_up			| the chain has ended, or newer places have overwritten it
	move.w	%d0,%d2
	move.l	%a1,%a0
	sub.l	%d2,%a0
	cmp.w	(%a0),%d3
	dbeq	%d5,2b
	bne.s	give_up
	move.l	%a1,-(%sp)
	bsr	pack_measure
	move.l	(%sp)+,%a0
	exg	%a0,%a1
	cmp.l	%a1,%a0
	bls.s	3f
	move.l	%a0,%a1
	DISTANCE_SLOT
	add.w	#MATCH_COST,%d0
	bsr.s	weigh
	bcc.s	give_up
	move.w	%a2,%d1
	sub.w	%d2,%d1
3:	dbra	%d5,1b
give_up:
	rts

/* Notes the match of D3 bytes if, at a cost of D0, it is the best yet. Sets the carry if the search should go on. */
weigh:
	move.w	%d3,%d1
	lsl.w	#3,%d1
	add.w	%d3,%d1
	sub.w	%d0,%d1
	cmp.w	%d4,%d1
	ble.s	1f
	move.w	%d1,%d4
	move.w	%d2,AT_MATCH_DISTANCE(%a5)
	move.w	%d3,AT_MATCH_LENGTH(%a5)
1:	cmp.w	#GOOD_LENGTH,%d3
	bcc.s	give_up
	cmp.l	AT_END(%a5),%a1
	rts

#endif
