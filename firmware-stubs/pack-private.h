/* What the packer's files share. The parts of the format are named as in docs/packing.md. */
#ifndef PACK_PRIVATE_H
#define PACK_PRIVATE_H

/* An image that needs one effort only is built with -DPACK_ONLY_EFFORT=0 or 1. */
#ifdef PACK_ONLY_EFFORT
#define HAS_QUICK (PACK_ONLY_EFFORT == 0)
#define HAS_THOROUGH (PACK_ONLY_EFFORT == 1)
#else
#define HAS_QUICK 1
#define HAS_THOROUGH 1
#endif

#define TOKEN_STORED 0
#define TOKEN_REPEAT 16
#define TOKEN_LITERAL 32
#define THOROUGH_TOKENS 35
#define LONGEST_SLOT 15
#define DISTANCE_SLOTS 30
/* In words. A match is LONGEST_MATCH long, or at most LONG_MATCH. */
#define LONG_MATCH 192
#define LONGEST_MATCH 512
/* In bytes. A match this long is taken at once, and only this much of its end is indexed. */
#define GOOD_LENGTH 16

#define LEAST_RANGE 0x1000000
#define WIDTH_FLOOR 6
/* A table's step is halved this many times. */
#define STEP_HALVINGS 5
#define LAST_STEP 64
#define QUICK_LAST_STEP 16
#define LEARNING_RATE 280
/* 65536 divided by the golden ratio: multiples of it lie evenly apart. */
#define SPREAD 40503

#define TOKEN_CONTEXTS 50
#define ODDS_STEPS 8192
#define DEEP_HASHES 8192
#define CHAIN_WORDS 32768
#define QUICK_HASHES 32768

#define ENTRY_BYTES 8
#define TABLE_BYTES(symbols) (ENTRY_BYTES * (symbols + 1))

/* Where the assembler finds the fields of a Packer. The compiler checks these below. */
#define AT_END 4
#define AT_STOP 8
#define AT_FULL 12
#define AT_TOKENS 16
#define AT_INDEXED 20
#define AT_LAST_DISTANCE 24
#define AT_MATCH_DISTANCE 26
#define AT_MATCH_LENGTH 28
#define AT_MATCH_GAIN 30
#define AT_OPCODE 32
#define AT_PART 34
#define AT_PARTS_LEFT 36
#define AT_FIRST_PLACE 38
#define AT_SLOTS 40
#define AT_DISTANCES 552
#define AT_MODEL 1076
#define AT_QUICK_LATEST (AT_MODEL + 256 * 8)
#define AT_DEEP_LATEST (AT_MODEL + TOKEN_CONTEXTS * TABLE_BYTES(THOROUGH_TOKENS))
#define AT_ODDS (AT_DEEP_LATEST + 2 * DEEP_HASHES)
#define AT_EARLIER (AT_ODDS + 4 * ODDS_STEPS)
#define AT_WEIGHTS (AT_EARLIER + 2 * CHAIN_WORDS)

#ifdef __ASSEMBLER__

.macro	RAISE_LOW amount
	add.l	\amount,%d7
	bcc.s	.Lno_carry\@
	addq.b	#1,-1(%a4)
.Lno_carry\@:
.endm

/* Gives in D0 an even hash of the two words at `pointer`, which moves past the first. */
.macro	HASH pointer
	move.w	(\pointer)+,%d0
	mulu	#SPREAD,%d0
	add.w	(\pointer),%d0
	add.w	%d0,%d0
.endm

/* Gives in D0 the slot of a distance of D2 bytes. */
.macro	DISTANCE_SLOT
	move.w	%d2,%d0
	subq.w	#2,%d0
	lsr.w	#1,%d0
	moveq	#0,%d1
	cmp.w	#512,%d0
	bcs.s	.Lnear\@
	lsr.w	#8,%d0
	moveq	#16,%d1
.Lnear\@:
	add.b	AT_SLOTS(%a5,%d0.w),%d1
	move.w	%d1,%d0
.endm

#else

#include "pack.h"

typedef unsigned char u8;
typedef unsigned short u16;
typedef unsigned long u32;

#define INLINE static inline __attribute__((always_inline))

typedef struct {
  u16 step, room, symbols, last_step;
} Table;

#define TABLE_OF(symbols)              \
  struct {                             \
    Table table;                       \
    struct {                           \
      u16 start, width, count, unused; \
    } entry[symbols];                  \
  }

/* A place is the low half of a word's address, so a match reaches back less than 64 KiB. */
typedef struct {
  struct {
    Table *low, *tokens;
  } by_high_byte[256];
  /* By hash, the last place that had it. */
  u16 latest[QUICK_HASHES];
  TABLE_OF(TOKEN_LITERAL + 256) tokens[16];
  TABLE_OF(256) low[16][2];
} Quick;

typedef struct {
  TABLE_OF(THOROUGH_TOKENS) tokens[TOKEN_CONTEXTS];
  u16 latest[DEEP_HASHES];
  /* By the sum of two weights: what a 0 adds to each, and the chance of a 0. */
  u32 odds[ODDS_STEPS];
  /* By place, the one before it that had the same hash. */
  u16 earlier[CHAIN_WORDS];
  short weights[65536 + 256];
} Thorough;

typedef struct {
  /* The next word to pack, and the end of the source's whole words. */
  const u16 *next, *end;
  /* A run ends when the source is at `stop` or the output at `full`. */
  const u16 *stop;
  const u8 *full;
  /* The table for the next token. */
  Table *tokens;
  /* The first word that is not yet in the hash chains. */
  const u16 *indexed;
  /* These three are in bytes. */
  u16 last_distance, match_distance, match_length;
  /* Not 0 if a match has been found for the next word. */
  u16 match_gain;
  u16 opcode, part, parts_left, first_place;
  u8 slots[512];
  TABLE_OF(DISTANCE_SLOTS) distances[2];
  /* Bytes that go out as they are, ahead of anything else. */
  const u8 *stored;
  u16 stored_count;
  u8 effort, phase, has_last_byte;
  /* The last byte made, which a carry may still change. */
  u8 held;
  u32 low, range;
  /* The start of the stretch that will show whether packing pays, and what it has made so far. */
  const u16 *trial;
  u32 trial_bytes;
  u16 failed_trials;
  union {
    Quick quick;
    Thorough thorough;
  };
} Packer;

#define IS_AT(field, offset) _Static_assert(__builtin_offsetof(Packer, field) == offset, #offset " is wrong")
IS_AT(next, 0);
IS_AT(last_distance, AT_LAST_DISTANCE);
IS_AT(slots, AT_SLOTS);
IS_AT(distances, AT_DISTANCES);
IS_AT(quick.latest, AT_QUICK_LATEST);
IS_AT(thorough.weights, AT_WEIGHTS);
_Static_assert(sizeof(Packer) <= PACK_WORKSPACE_BYTES, "the workspace is too small");

/* These stay in registers while the packer runs. */
register Packer *packer __asm__("a5");
register u8 *output __asm__("a4");
register u32 coder_range __asm__("d6");
register u32 coder_low __asm__("d7");

/* The routines of pack-coder.S take their arguments in registers. */
#define CALL_CODER(routine, first, second, table)                                               \
  do {                                                                                          \
    register u16 d0 __asm__("d0") = (first), d1 __asm__("d1") = (second);                       \
    register Table *a0 __asm__("a0") = (table);                                                 \
    __asm__ volatile("bsr.w " routine : "+d"(d0), "+d"(d1), "+a"(a0) : : "a1", "cc", "memory"); \
  } while (0)

INLINE void start_table(Table *table, u16 symbols, u16 last_step) {
  CALL_CODER("pack_start_table", symbols, last_step, table);
}
INLINE void put_symbol(Table *table, u16 symbol) { CALL_CODER("pack_symbol", symbol, 0, table); }
INLINE void put_bits(u16 value, u16 count) { CALL_CODER("pack_bits", value, 16 - count, 0); }

void pack_quick_begin(void);
void pack_quick_run(void);
void pack_thorough_begin(void);
void pack_thorough_run(void);

#endif
#endif
