// LZMA as a CHD has it: no header, no end mark, a fresh model for each hunk, and the properties lc 3, lp 0 and pb 2.
//
// A stream is a row of symbols. A literal is one byte. A match copies earlier bytes from a distance that it states. A
// repeat does so from one of the last four distances, and a short repeat copies one byte from the very last.
#pragma once
#include "common.h"

/** How likely the next bit is to be 0, out of CERTAIN. Each bit that is coded moves it. */
typedef u16 Chance;
#define CHANCE_BITS 11
#define CERTAIN (1 << CHANCE_BITS)
#define ADAPTATION_SHIFT 5
/** The range coder moves on by a byte when its range falls below this. */
#define LEAST_RANGE (1u << 24)

/** A state sums up the last few symbols. Below FIRST_STATE_AFTER_COPY, the last was a literal. */
#define STATES 12
#define FIRST_STATE_AFTER_COPY 7
/** Some chances depend on the position modulo 4, which is called the phase here. */
#define PHASES 4

#define SHORTEST_MATCH 2
#define LONGEST_MATCH 273
/** The lengths in each of the two short ranges. */
#define SHORT_LENGTHS 8

/**
 * A distance, less one, is a slot (its two highest bits and their place) and a footer (the rest). Short footers are
 * modelled whole. Of long ones only the lowest ALIGN_BITS are, and the others are coded plainly.
 */
#define SLOT_BITS 6
#define FIRST_SLOT_WITH_FOOTER 4
#define FIRST_LONG_SLOT 14
#define FIRST_LONG_DISTANCE 128
#define ALIGN_BITS 4
/** Slots have their own chances for the lengths 2, 3, 4, and 5 or more. */
#define LENGTH_CLASSES 4

/** A tree of `n` bits has its root at 1, and the children of node `i` at `2i` and `2i + 1`. */
typedef struct {
  Chance is_beyond_low, is_beyond_middle;
  Chance low[PHASES][SHORT_LENGTHS], middle[PHASES][SHORT_LENGTHS], high[256];
} LengthModel;

typedef struct {
  Chance is_copy[STATES][PHASES], is_repeat[STATES], is_long_repeat[STATES][PHASES];
  /** Whether a repeat's distance is older than the last, the second last and the third last. */
  Chance is_older[3][STATES];
  Chance slot[LENGTH_CLASSES][1 << SLOT_BITS], footer[FIRST_LONG_DISTANCE], align[1 << ALIGN_BITS];
  LengthModel match_length, repeat_length;
  /** By the top three bits of the byte before: a plain tree, and two for a byte that so far agrees with the expected.
   */
  Chance literal[8][0x300];
} Model;

/** Hides that a mask comes from a comparison. Clang would turn its uses into selects, which V8 makes twice as long. */
INLINE u64 opaque(u64 mask) {
  __asm__("" : "+r"(mask));
  return mask;
}

INLINE void reset_model(Model *model) {
  Chance *chances = (Chance *)model;
  for (u32 at = 0; at < sizeof *model / sizeof *chances; at++) chances[at] = CERTAIN / 2;
}

/** `if_zero` is all ones for a bit of 0, and else 0. This gives what the format's two formulas give, without a branch.
 */
INLINE u32 adapted(u32 chance, u32 if_zero) {
  u32 goal = if_zero & (CERTAIN - (1 << ADAPTATION_SHIFT) + 1);
  return chance - ((i32)(chance - goal) >> ADAPTATION_SHIFT);
}

INLINE u32 state_after_literal(u32 state) {
  static const u8 NEXT[STATES] = {0, 0, 0, 0, 1, 2, 3, 4, 5, 6, 4, 5};
  return NEXT[state];
}
INLINE u32 state_after_match(u32 state) { return state < FIRST_STATE_AFTER_COPY ? 7 : 10; }
INLINE u32 state_after_repeat(u32 state) { return state < FIRST_STATE_AFTER_COPY ? 8 : 11; }
INLINE u32 state_after_short_repeat(u32 state) { return state < FIRST_STATE_AFTER_COPY ? 9 : 11; }

INLINE u32 length_class(u32 length) { return least(length - SHORTEST_MATCH, LENGTH_CLASSES - 1); }
INLINE u32 footer_bits(u32 slot) { return slot / 2 - 1; }
INLINE u32 slot_base(u32 slot) { return (2 | (slot & 1)) << footer_bits(slot); }
INLINE Chance *footer_tree(Model *model, u32 slot) { return model->footer + slot_base(slot) - slot; }
