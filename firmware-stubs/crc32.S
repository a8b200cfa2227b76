#include "crc32.h"

#define POLYNOMIAL 0xedb88320

	.text
	.globl	crc32_prepare, crc32_update, crc32_bulk

crc32_prepare:
	move.l	4(%sp),%a0
	move.l	%d2,%a1
	moveq	#0,%d2
1:	move.l	%d2,%d0
	moveq	#7,%d1
2:	lsr.l	#1,%d0
	bcc.s	3f
	eor.l	#POLYNOMIAL,%d0
3:	dbra	%d1,2b
	move.l	%d0,(%a0)+
	addq.b	#1,%d2
	bne.s	1b
	move.l	%a1,%d2
	rts

crc32_update:
	move.l	%d2,-(%sp)
	move.l	8(%sp),%a1
	movem.l	12(%sp),%d0/%a0
	move.l	20(%sp),%d2
	not.l	%d0
	bsr.s	by_table
	not.l	%d0
	move.l	(%sp)+,%d2
	rts

/* Carries the register D0 over D2 bytes at (A0)+, with the table at A1. Changes D1 and D2. */
next_byte:
	moveq	#0,%d1
	move.b	(%a0)+,%d1
	eor.b	%d0,%d1
	add.w	%d1,%d1
	add.w	%d1,%d1
	lsr.l	#8,%d0
	move.l	(%a1,%d1.w),%d1
	eor.l	%d1,%d0
by_table:
	dbra	%d2,next_byte
	sub.l	#0x10000,%d2
	bcc.s	next_byte
	rts

/*
 * The polynomial divides x^300 + x^155 + x^117 + x^89 + 1, and so its 16th power too. A word of the message can
 * therefore be taken out, if it is XORed into the words that lie 145, 183, 211 and 300 words further on. That folds
 * all but the end of the message away, with no table and no shifts.
 *
 * The scratch memory holds the last SPAN folded bytes, then the block that is being folded.
 */
#define SPAN 600
#define BLOCK (CRC32_SCRATCH_BYTES - SPAN)
#define ARGUMENT(n) 36+4*n(%sp)

crc32_bulk:
	movem.l	%d2-%d4/%a2-%a6,-(%sp)
	move.l	ARGUMENT(1),%d0
	move.l	ARGUMENT(2),%a0
	move.l	ARGUMENT(3),%d3
	move.l	ARGUMENT(0),%a1
	not.l	%d0
	cmp.l	#1+BLOCK+SPAN,%d3
	bcs	finish
	move.w	%a0,%d2
	moveq	#1,%d1
	and.l	%d1,%d2
	sub.l	%d2,%d3
	bsr.s	by_table		| up to an even address

	/* The register is XORed into the first four bytes by putting it SPAN bytes back, with zeros after it. */
	move.l	ARGUMENT(4),%a6
	move.w	#SPAN/4-1,%d2
1:	clr.l	(%a6)+
	dbra	%d2,1b
	ror.w	#8,%d0
	swap	%d0
	ror.w	#8,%d0
	move.l	%d0,-SPAN(%a6)
	sub.l	#SPAN+BLOCK,%d3
2:	move.w	#BLOCK/8-1,%d2
	bsr	fold
	move.l	ARGUMENT(4),%a1
	lea	-SPAN(%a6),%a2
	move.w	#SPAN/12-1,%d2
3:	.rept	3
	move.l	(%a2)+,(%a1)+
	.endr
	dbra	%d2,3b
	move.l	%a1,%a6
	sub.l	#BLOCK,%d3
	bcc.s	2b
	add.l	#BLOCK,%d3

	/* The next SPAN bytes take what was folded, but pass nothing on: the table reads each in turn. */
	moveq	#0,%d0
	move.l	%a0,%a3
	move.w	#SPAN/2-1,%d4
4:	move.w	(%a3)+,%d2
	.irp	back, 290, 366, 422, 600
	move.w	-\back(%a6),%d1
	eor.w	%d1,%d2
	.endr
	clr.w	(%a6)+
	move.w	%d2,SPAN-2(%a6)
	dbra	%d4,4b
	move.l	%a6,%a0
	move.l	ARGUMENT(0),%a1
	move.l	#SPAN,%d2
	bsr	by_table
	move.l	%a3,%a0
finish:
	move.l	%d3,%d2
	bsr	by_table
	not.l	%d0
	movem.l	(%sp)+,%d2-%d4/%a2-%a6
	rts

/* Folds 8 * (D2 + 1) bytes from (A0)+ to (A6)+. */
fold:
	lea	-290(%a6),%a1
	lea	-366(%a6),%a2
	lea	-422(%a6),%a3
	lea	-600(%a6),%a4
1:	.rept	2
	move.l	(%a0)+,%d0
	.irp	earlier, %a1, %a2, %a3, %a4
	move.l	(\earlier)+,%d1
	eor.l	%d1,%d0
	.endr
	move.l	%d0,(%a6)+
	.endr
	dbra	%d2,1b
	rts
