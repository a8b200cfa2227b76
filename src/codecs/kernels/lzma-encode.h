// The parts of the LZMA encoder. It is made for hunks: the input is short and all there, so a position fits 16 bits.
#pragma once
#include "lzma.h"

#define MOST_LZMA_BYTES 32768
/** A copy of this length is taken at once, without weighing other ways. */
#define AMPLE_LENGTH 32

/** Where a copy comes from: below REPEATS, the rank of a recent distance, and else REPEATS plus the distance less one.
 */
#define REPEATS 4
#define NO_SOURCE 0xffff

/** What the symbols so far leave behind. The last four distances take 16 bits each, the newest lowest. */
typedef struct {
  u64 distances;
  u32 state;
} History;

INLINE u32 recent_distance(History history, u32 rank) { return history.distances >> 16 * rank & 0xffff; }

INLINE History after_literal(History history) {
  return (History){history.distances, state_after_literal(history.state)};
}

INLINE History after_copy(History history, u32 source, u32 length) {
  bool is_match = source >= REPEATS;
  u32 rank = least(source, REPEATS - 1);
  u64 newest = is_match ? source - REPEATS + 1 : recent_distance(history, rank);
  u64 unmoved = ~(u64)0xffff << 16 * rank;
  u32 state = is_match ? state_after_match(history.state) : state_after_repeat(history.state);
  return (History){
      (history.distances & unmoved) | (history.distances << 16 & ~unmoved) | newest,
      length == 1 ? state_after_short_repeat(history.state) : state,
  };
}

/** The slot of a distance less one. */
INLINE u32 slot_of(u32 distance) {
  u32 top = top_bit(distance | 2);
  return distance < 2 ? distance : 2 * top + (distance >> (top - 1) & 1);
}

// lzma-symbols.c writes the stream.
extern Model encoder_model;
extern History written;
void start_stream(u8 *output);
void write_literal(const u8 *input, u32 at);
void write_copy(u32 at, u32 source, u32 length);
/** Gives the place after the stream. */
u8 *end_stream(void);

// lzma-matches.c finds earlier occurrences.
typedef struct {
  u16 length, distance;
} Match;
void link_positions(const u8 *input, u32 length);
/** Lists ever longer matches of up to `limit` bytes, each the nearest of its length, and gives their number. */
u32 find_matches(const u8 *input, u32 at, u32 limit, Match *matches);
