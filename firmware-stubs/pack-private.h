/* What the packer's files share. The names of the format's parts are those of docs/packing.md. */
#ifndef PACK_PRIVATE_H
#define PACK_PRIVATE_H

#define WIDTH_FLOOR 2
#define FIRST_STEP 1024
#define LAST_STEP 32
#define LEARNING_RATE 410

#ifndef __ASSEMBLER__
#include "pack.h"

typedef unsigned char u8;
typedef unsigned short u16;
typedef unsigned long u32;

#define INLINE static inline __attribute__((always_inline))

enum { TOKEN_STORED = 0, TOKEN_REPEAT = 16, TOKEN_LITERAL = 32, LONGEST_SLOT = 15, DISTANCE_SLOTS = 32 };
/* In words. A match is LONGEST_MATCH long, or at most LONG_MATCH. */
enum { LONG_MATCH = 192, LONGEST_MATCH = 512 };

/* pack-coder.S knows the layout of these two. */
typedef struct {
  u16 step, room, symbols, unused;
} Table;
typedef struct {
  u16 start, width, count, unused;
} Entry;
#define TABLE_OF(count) \
  struct {              \
    Table table;        \
    Entry entry[count]; \
  }

enum { ODDS_STEPS = 2048, CHAIN_WORDS = 32768, DEEP_HASHES = 16384, QUICK_HASHES = 32768 };
enum { TOKEN_CONTEXTS = 72, HIGH_CONTEXTS = 16, LOW_CONTEXTS = 32 };

/* For the overlapped effort. Places in the source are counted in words, modulo 65536. */
typedef struct {
  TABLE_OF(TOKEN_LITERAL + 1) tokens[TOKEN_CONTEXTS];
  u32 odds[ODDS_STEPS];
  u16 latest[DEEP_HASHES];
  u16 earlier[CHAIN_WORDS];
  short weights[65536 + 256];
} Thorough;

/* For the serial effort. */
typedef struct {
  Table *high_after[256];
  Table *low_under[256];
  u16 latest[QUICK_HASHES];
  TABLE_OF(TOKEN_LITERAL + 256) high[HIGH_CONTEXTS];
  TABLE_OF(256) low[LOW_CONTEXTS];
} Quick;

typedef struct {
  u16 length, distance;
  short gain;
} Match;

typedef struct {
  /* The whole words of the source, and the next to pack. */
  const u16 *first, *next, *end;
  /* Bytes that go out as they are, ahead of anything else. */
  const u8 *stored;
  u16 stored_count;
  u8 effort, phase, has_last_byte;
  /* The last byte made, which a carry may still change. */
  u8 held;
  u32 low, range;
  /* The stretch in which it is being judged whether packing pays. */
  const u16 *trial;
  u32 trial_bytes;
  u16 failed_trials;
  u16 last_distance;
  /* The thorough packer's state. */
  const u16 *indexed;
  Match ahead;
  u16 opcode, previous, part, parts_left, history;
  /* The quick packer's state. */
  Table *high;
  u8 slots[512];
  TABLE_OF(DISTANCE_SLOTS) distances[2];
  union {
    Thorough thorough;
    Quick quick;
  };
} Packer;

_Static_assert(sizeof(Packer) <= PACK_WORKSPACE_BYTES, "the workspace is too small");

/* These stay in registers from the start of pack_some to its end. */
register Packer *packer __asm__("a5");
register u8 *output __asm__("a4");
register u32 coder_range __asm__("d6");
register u32 coder_low __asm__("d7");

/* The routines of pack-coder.S take their arguments in registers. */
#define CALL_CODER(routine, first, second, table)                                               \
  do {                                                                                          \
    register u16 d0 __asm__("d0") = (first), d1 __asm__("d1") = (second);                       \
    register void *a0 __asm__("a0") = (table);                                                  \
    __asm__ volatile("bsr.w " routine : "+d"(d0), "+d"(d1), "+a"(a0) : : "a1", "cc", "memory"); \
  } while (0)

INLINE void start_table(Table *table, u16 symbols) { CALL_CODER("pack_start_table", symbols, 0, table); }

INLINE void put_symbol(Table *table, u16 symbol) {
  register u16 d0 __asm__("d0") = symbol;
  register Table *a0 __asm__("a0") = table;
  __asm__ volatile("bsr.w pack_symbol" : "+d"(d0), "+a"(a0) : : "d1", "a1", "cc", "memory");
}

/* The low `count` bits of the value, 1 to 14 of them. */
INLINE void put_bits(u16 value, u16 count) {
  register u16 d0 __asm__("d0") = value, d1 __asm__("d1") = 16 - count;
  __asm__ volatile("bsr.w pack_bits" : "+d"(d0), "+d"(d1) : : "cc", "memory");
}

INLINE u16 slot_of(u16 value) { return value < 512 ? packer->slots[value] : packer->slots[value >> 8] + 16; }

/* How many words agree, up to `most`, which is not 0. */
INLINE u16 count_equal(const u16 *here, const u16 *there, u16 most) {
  u16 left = most - 1;
  __asm__("1: cmpm.w (%1)+,(%2)+\n dbne %0,1b" : "+d"(left), "+a"(here), "+a"(there) : : "cc", "memory");
  return most - 1 - left;
}

INLINE u16 longest_at(const u16 *here) {
  u32 bytes = (const u8 *)packer->end - (const u8 *)here;
  return bytes < 2 * LONGEST_MATCH ? (u16)bytes >> 1 : LONGEST_MATCH;
}

/* Of the two words at `here`. */
INLINE u16 hash_of(const u16 *here) {
  u32 product = (u32)here[0] * (u16)40503;
  return product + (product >> 16) + here[1];
}

INLINE const u16 *words_back(const u16 *here, u16 distance) { return here - distance; }

/* Codes a match, and gives the number of words that it took. */
u32 pack_match(Table *tokens, u32 length, u32 distance);

/* Each `run` codes tokens until the source is at `stop` or the output at `full`. */
void pack_quick_begin(void);
void pack_quick_run(const u16 *stop, const u8 *full);
void pack_thorough_begin(void);
void pack_thorough_run(const u16 *stop, const u8 *full);
Table *pack_thorough_tokens(void);

#endif
#endif
