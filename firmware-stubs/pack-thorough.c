/* The overlapped effort: a search along hash chains, and literals coded bit by bit from their place in an instruction. */
#include "pack-private.h"

#if !defined(PACK_ONLY_EFFORT) || PACK_ONLY_EFFORT

/* What things cost, roughly, in half bits. A distance costs its slot besides. */
#ifndef LITERAL_COST
#define LITERAL_COST 18
#endif
#ifndef MATCH_COST
#define MATCH_COST 13
#endif
#ifndef REPEAT_COST
#define REPEAT_COST 12
#endif
#ifndef SEARCH_DEPTH
#define SEARCH_DEPTH 8
#endif
/* Matches of this many words are taken at once, and only their ends are indexed. */
#ifndef GOOD_LENGTH
#define GOOD_LENGTH 16
#endif
/* After a longer match than this, the next word is taken to be an opcode. */
enum { LONGEST_FOLLOWED = 32 };
enum { LEAST_CHANCE = 32, BSR_WORD = 0x6100, JSR_RELATIVE = 0x4eba };

void pack_thorough_begin(void) {
  Thorough *thorough = &packer->thorough;
  for (u16 context = 0; context < TOKEN_CONTEXTS; context++) {
    start_table(&thorough->tokens[context].table, TOKEN_LITERAL + 1);
  }
  /* The logistic curve, from its slope. */
  u32 *up = &thorough->odds[ODDS_STEPS / 2], *down = up;
  for (u32 curve = 0x7f800000; down > thorough->odds;) {
    u16 less = curve >> 16;
    if (less < LEAST_CHANCE) less = LEAST_CHANCE;
    u16 more = -less;
    u16 change = ((u32)less * (u16)LEARNING_RATE + 0x8000) >> 16;
    *up++ = (u32)change << 16 | more;
    *--down = (u32)(LEARNING_RATE - change) << 16 | less;
    if (less > LEAST_CHANCE) curve -= (u32)less * more >> 6;
  }
}

INLINE u16 address_words(u16 field, u16 is_long) {
  field &= 077;
  return field < 050 ? 0 : field == 071 || (field == 074 && is_long) ? 2 : 1;
}

/* How many words follow an opcode. It is right for what compilers make; being wrong only costs bits. */
static u16 extension_words(u16 opcode) {
  u16 is_long = (opcode & 0xc0) == 0x80;
  u16 words = 0;
  if (opcode < 0x1000) {
    if (!(opcode & 0x100)) words = 1 + (is_long && (opcode & 0xf00) != 0x800);
  } else if (opcode < 0x4000) {
    is_long = (opcode & 0x3000) == 0x2000;
    words = (opcode & 0xfc0) == 0x3c0 ? 2 : (opcode & 0x1c0) >= 0x140;
  } else if (opcode < 0x6000) {
    if ((opcode & 0xffc0) == 0x4e40) return opcode == 0x4e40 || (opcode & 070) == 020;
    words = (opcode & 0xf0f8) == 0x50c8 || ((opcode & 0xfb80) == 0x4880 && opcode & 070);
  } else if (opcode < 0x8000 || opcode >= 0xe000) {
    return opcode < 0x7000 && !(u8)opcode;
  } else if ((opcode & 0x11c0) == 0x11c0) {
    is_long = 1;
  }
  return words + address_words(opcode, is_long);
}

/* Follows the instructions over some words. */
INLINE void follow(const u16 *word, u16 count) {
  packer->previous = word[count - 1];
  if (count > LONGEST_FOLLOWED) packer->part = count = 0;
  for (; count; count--, word++) {
    if (packer->part) packer->parts_left--;
    else packer->parts_left = extension_words(packer->opcode = *word);
    packer->part = packer->parts_left ? packer->part + 1 : 0;
  }
}

Table *pack_thorough_tokens(void) {
  u16 place = packer->part ? 16 + (packer->part > 1) : packer->opcode >> 12;
  return &packer->thorough.tokens[(u16)(place * 4 + (packer->history & 3))].table;
}

INLINE void put_byte(u16 byte, u16 first_key, u16 second_key, u16 third_key) {
  register u16 d0 __asm__("d0") = first_key, d1 __asm__("d1") = second_key, d2 __asm__("d2") = third_key;
  register u16 d3 __asm__("d3") = byte;
  register short *d4 __asm__("d4") = &packer->thorough.weights[32768];
  register u32 *a3 __asm__("a3") = &packer->thorough.odds[ODDS_STEPS / 2];
  __asm__ volatile("bsr.w pack_byte"
                   : "+d"(d0), "+d"(d1), "+d"(d2), "+d"(d3)
                   : "d"(d4), "a"(a3)
                   : "a0", "a1", "a2", "cc", "memory");
}

/* The constants that are added to keys only keep their kinds apart. */
static __attribute__((noinline)) void put_literal(const u16 *here) {
  u16 word = *here, opcode = packer->opcode, part = packer->part;
  if (part && (opcode == BSR_WORD || opcode == JSR_RELATIVE)) word += (const u8 *)here - (const u8 *)packer->first;
  u16 high = word >> 8;
  u16 high_keys[3], low_keys[3];
  if (part) {
    u16 form = (opcode & 070) == 070 ? opcode & 0xf1ff : opcode & 0xf1f8;
    high_keys[0] = 0x8100;
    high_keys[1] = 0x8200 + (opcode & 0xf038) + (part << 6);
    high_keys[2] = 0x1234 + packer->previous;
    low_keys[0] = 0x8500 + high;
    low_keys[1] = high == 0 || high == 255 ? 0x0400 + form + (part << 9) + (high & 1) * 0x800 : 0x8600 + high;
    low_keys[2] = 0x8101;
  } else {
    high_keys[0] = 0x8102;
    high_keys[1] = 0x8700 + (opcode >> 8);
    high_keys[2] = 0x5678 + opcode;
    low_keys[0] = 0x8800 + high;
    low_keys[1] = 0x8900 + (high & 0xf1);
    low_keys[2] = 0x8a00 + (opcode >> 6 & 0x38) + (opcode & 7);
  }
  put_byte(high, high_keys[0], high_keys[1], high_keys[2]);
  put_byte(word, low_keys[0], low_keys[1], low_keys[2]);
}

INLINE u16 *earlier_than(u16 place) {
  return (u16 *)((u8 *)&packer->thorough.earlier[CHAIN_WORDS / 2] + (short)(2 * place));
}

/* Indexes the words up to and with `here`, and gives the place of `here`. */
INLINE u16 index_through(const u16 *here) {
  const u16 *word = packer->indexed;
  if (here - word > GOOD_LENGTH) word = here - GOOD_LENGTH;
  u16 place = word - packer->first;
  for (; word <= here; word++, place++) {
    u16 *latest = (u16 *)((u8 *)packer->thorough.latest + (short)(2 * hash_of(word) & (2 * DEEP_HASHES - 2)));
    *earlier_than(place) = *latest;
    *latest = place;
  }
  packer->indexed = word;
  return place - 1;
}

/* Leaves the match that gains most in `ahead`; its gain is 0 if there is none. */
static __attribute__((noinline)) void search(const u16 *here) {
  Match *best = &packer->ahead;
  u16 most = longest_at(here), length = 0;
  best->gain = 0;
  if (!most) return;
  if ((best->distance = packer->last_distance)) length = count_equal(here, words_back(here, best->distance), most);
  if (length) best->gain = length * LITERAL_COST - REPEAT_COST;
  best->length = length;
  if (length == most || most < 2) return;
  u16 place = index_through(here), distance = 0;
  if (!length) length = 1;
  for (u16 depth = SEARCH_DEPTH; depth; depth--) {
    u16 further = place - *earlier_than(place - distance);
    if (further <= distance) break;
    const u16 *there = words_back(here, distance = further);
    if (there[length] != here[length]) continue;
    u16 equal = count_equal(here, there, most);
    if (equal <= length) continue;
    short gain = equal * LITERAL_COST - MATCH_COST - slot_of(distance - 1);
    if (gain > best->gain) *best = (Match){equal, distance, gain};
    length = equal;
    if (length >= GOOD_LENGTH || length == most) break;
  }
}

void pack_thorough_run(const u16 *stop, const u8 *full) {
  const u16 *here = packer->next;
  do {
    if (!packer->ahead.gain) search(here);
    Match match = packer->ahead;
    /* A match is put off if the next word starts a better one. */
    if (match.gain && match.length < GOOD_LENGTH) search(here + 1);
    Table *tokens = pack_thorough_tokens();
    u16 taken = 1;
    packer->history *= 2;
    if (match.gain && packer->ahead.gain <= match.gain) {
      taken = pack_match(tokens, match.length, match.distance);
      packer->ahead.gain = 0;
      packer->history++;
    } else {
      put_symbol(tokens, TOKEN_LITERAL);
      put_literal(here);
    }
    follow(here, taken);
    here += taken;
  } while (here < stop && output < full);
  packer->next = here;
}

#endif
