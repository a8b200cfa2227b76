// Chooses the LZMA symbols. It goes through a stretch of the input, keeps the cheapest known way to reach each
// position, and offers every step from there to the positions ahead. Where all ways meet again, it writes the cheapest.
#include "lzma-prices.h"

/** The model does not adapt within a stretch, so a long one would be chosen by stale prices. */
#define LONGEST_STRETCH 1024
#define COPIES_A_REFRESH 128
/** A position is passed over if the next can be reached for no more than this on top. */
#define PASS_MARGIN (2 * BIT)
/** A literal is not priced where it would have to be cheaper than this to win. */
#define CHEAPEST_LITERAL (4 * BIT)
#define POSITIONS (LONGEST_STRETCH + 2 * AMPLE_LENGTH + 16)
#define UNREACHED (1 << 30)

/**
 * A literal or a copy, as one number so that a vector holds four: the source, the length, and a tail. A tail is the
 * length of a repeat that goes on from the same distance after one literal, as is common in code and tables.
 */
typedef u32 Step;
INLINE Step step_of(u32 source, u32 length, u32 tail) { return source << 16 | tail << 8 | length; }
#define LITERAL step_of(NO_SOURCE, 1, 0)
INLINE u32 source_of(Step step) { return step >> 16; }
INLINE u32 tail_of(Step step) { return step >> 8 & 255; }
INLINE u32 length_of(Step step) { return step & 255; }
INLINE u32 span_of(Step step) { return length_of(step) + tail_of(step) + (tail_of(step) > 0); }

/** By position in the stretch: the price of the cheapest way there, its last step, and what it leaves behind. */
static u32 price_to[POSITIONS];
static Step step_to[POSITIONS];
static History history_at[POSITIONS];
static u32 copies_since_refresh;

/** The position from which steps are being offered. */
typedef struct {
  const u8 *input;
  /** In the input, and in the stretch. */
  u32 at, index;
  /** The bytes from `at` to the end of the input. */
  u32 left;
  u32 price;
  History history;
  /** The furthest index that any step has reached. */
  u32 reach;
} Origin;

INLINE void offer(Origin *origin, Step step, u32 price) {
  u32 to = origin->index + span_of(step);
  bool is_cheaper = price < price_to[to];
  step_to[to] = is_cheaper ? step : step_to[to];
  price_to[to] = least(price, price_to[to]);
  origin->reach = most(origin->reach, to);
}

/** Offers a copy at each length from about `shortest` on, four at a time. `by_class` is its price but for that. */
INLINE void offer_lengths(Origin *origin, u32 source, u32 shortest, u32 longest, v128_t by_class,
                          const u32 *length_prices) {
  v128_t of_long = wasm_i32x4_shuffle(by_class, by_class, 3, 3, 3, 3);
  u32 length = SHORTEST_MATCH + ((shortest - SHORTEST_MATCH) & ~3);
  v128_t base = length == SHORTEST_MATCH ? by_class : of_long;
  v128_t steps = wasm_i32x4_add(wasm_i32x4_splat(step_of(source, length, 0)), wasm_i32x4_const(0, 1, 2, 3));
  v128_t beyond = wasm_i32x4_splat(step_of(source, longest + 1, 0));
  do {
    u32 to = origin->index + length;
    v128_t price = wasm_i32x4_add(base, wasm_v128_load(length_prices + length - SHORTEST_MATCH));
    v128_t known = wasm_v128_load(price_to + to);
    v128_t wins = wasm_i32x4_gt(known, price) & wasm_i32x4_gt(beyond, steps);
    wasm_v128_store(price_to + to, wasm_v128_bitselect(price, known, wins));
    wasm_v128_store(step_to + to, wasm_v128_bitselect(steps, wasm_v128_load(step_to + to), wins));
    steps = wasm_i32x4_add(steps, wasm_i32x4_splat(4));
    base = of_long;
    length += 4;
  } while (length <= longest);
  origin->reach = most(origin->reach, origin->index + longest);
}

/** Offers a copy with a tail, if it has one. `price` includes the copy. */
INLINE void offer_tail(Origin *origin, u32 source, u32 length, u32 distance, u32 price) {
  u32 literal_at = origin->at + length, phase = (literal_at + 1) % PHASES;
  const u8 *next = origin->input + literal_at + 1;
  if (load16(next) != load16(next - distance) || length + 1 + SHORTEST_MATCH > origin->left) return;
  u32 tail = equal_length(next, next - distance, least(origin->left - length - 1, AMPLE_LENGTH));
  u32 state = source < REPEATS ? state_after_repeat(origin->history.state) : state_after_match(origin->history.state);
  price +=
      repeat_price(state_after_literal(state), phase, 0, true) + prices.repeat_length[phase][tail - SHORTEST_MATCH];
  Step step = step_of(source, length, tail);
  if (price + CHEAPEST_LITERAL >= price_to[origin->index + span_of(step)]) return;
  offer(origin, step, price + literal_price(origin->input, literal_at, (History){distance, state}));
}

INLINE void offer_one_byte(Origin *origin) {
  const u8 *here = origin->input + origin->at;
  if (*here == *(here - recent_distance(origin->history, 0))) {
    offer(origin, step_of(0, 1, 0), origin->price + repeat_price(origin->history.state, origin->at % PHASES, 0, false));
  }
  // Where nothing else is on offer, the literal needs no price.
  if (origin->reach == 0) {
    offer(origin, LITERAL, 0);
  } else if (origin->price + CHEAPEST_LITERAL < price_to[origin->index + 1]) {
    offer(origin, LITERAL, origin->price + literal_price(origin->input, origin->at, origin->history));
  }
}

/** Gives the longest of them. */
INLINE Step offer_repeats(Origin *origin, u32 limit) {
  const u8 *here = origin->input + origin->at;
  u32 phase = origin->at % PHASES, ranks = 0;
  UNROLLED for (u32 rank = 0; rank < REPEATS; rank++) {
    ranks |= (load16(here) == load16(here - recent_distance(origin->history, rank))) << rank;
  }
  Step longest = LITERAL;
  for (; ranks; ranks &= ranks - 1) {
    u32 rank = __builtin_ctz(ranks), distance = recent_distance(origin->history, rank);
    u32 length = equal_length(here, here - distance, limit);
    if (length == AMPLE_LENGTH) return step_of(rank, length, 0);
    u32 price = origin->price + repeat_price(origin->history.state, phase, rank, true);
    offer_lengths(origin, rank, SHORTEST_MATCH, length, wasm_i32x4_splat(price), prices.repeat_length[phase]);
    offer_tail(origin, rank, length, distance, price + prices.repeat_length[phase][length - SHORTEST_MATCH]);
    if (length > length_of(longest)) longest = step_of(rank, length, 0);
  }
  return longest;
}

/** Offers those that are longer than the `longest` repeat, and gives the longest of all. */
INLINE Step offer_matches(Origin *origin, u32 limit, Step longest) {
  static Match matches[AMPLE_LENGTH + 1];
  u32 count = find_matches(origin->input, origin->at, limit, matches), phase = origin->at % PHASES;
  u32 start = origin->price + copy_price(origin->history.state, phase, false);
  for (u32 index = 0; index < count; index++) {
    u32 length = matches[index].length, distance = matches[index].distance, source = REPEATS + distance - 1;
    if (length <= length_of(longest)) continue;
    if (length == AMPLE_LENGTH) return step_of(source, length, 0);
    const u32 *of_slot = prices.slot[slot_of(distance - 1)], *of_length = prices.match_length[phase];
    u32 price = start + footer_price(distance - 1);
    offer_lengths(origin, source, length_of(longest) + 1, length,
                  wasm_i32x4_add(wasm_i32x4_splat(price), wasm_v128_load(of_slot)), of_length);
    offer_tail(origin, source, length, distance,
               price + of_slot[length_class(length)] + of_length[length - SHORTEST_MATCH]);
    longest = step_of(source, length, 0);
  }
  return longest;
}

INLINE History history_after(u32 index) {
  Step step = step_to[index];
  History history = history_at[index - span_of(step)];
  if (step == LITERAL) return after_literal(history);
  history = after_copy(history, source_of(step), length_of(step));
  if (tail_of(step)) history.state = state_after_repeat(state_after_literal(history.state));
  return history;
}

/** Writes the cheapest way from `start` in the input to `end` in the stretch. */
static OUT_OF_LINE void write_way(const u8 *input, u32 start, u32 end) {
  static Step way[POSITIONS];
  u32 steps = 0;
  for (u32 index = end; index > 0; index -= span_of(step_to[index])) way[steps++] = step_to[index];
  for (u32 at = start; steps > 0;) {
    Step step = way[--steps];
    if (step == LITERAL) write_literal(input, at);
    else write_copy(at, source_of(step), length_of(step));
    copies_since_refresh += step != LITERAL;
    if (tail_of(step)) {
      write_literal(input, at + length_of(step));
      write_copy(at + length_of(step) + 1, 0, tail_of(step));
    }
    at += span_of(step);
  }
}

/** Writes a copy for as far as it goes, and gives that length. */
static u32 write_ample_copy(const u8 *input, u32 at, u32 left, u32 source) {
  u32 distance = source < REPEATS ? recent_distance(written, source) : source - REPEATS + 1;
  u32 length = equal_length(input + at, input + at - distance, least(left, LONGEST_MATCH));
  write_copy(at, source, length);
  return length;
}

/** Writes the stretch that begins at `start`, and gives the position after it. */
INLINE u32 encode_stretch(const u8 *input, u32 start, u32 input_bytes) {
  Origin origin = {input, start, 0, input_bytes - start, 0, written, 0};
  Step longest;
  for (;;) {
    history_at[origin.index] = origin.history;
    u32 limit = least(origin.left, AMPLE_LENGTH);
    longest = limit < SHORTEST_MATCH ? LITERAL : offer_repeats(&origin, limit);
    if (length_of(longest) < limit) longest = offer_matches(&origin, limit, longest);
    if (length_of(longest) == AMPLE_LENGTH) break;
    offer_one_byte(&origin);
    u32 next = origin.index + 1;
    while (price_to[next + 1] <= price_to[next] + PASS_MARGIN && next < LONGEST_STRETCH) next++;
    origin.at = start + next;
    origin.left = input_bytes - origin.at;
    origin.index = next;
    if (origin.index == origin.reach || origin.index == LONGEST_STRETCH) break;
    origin.price = price_to[origin.index];
    origin.history = history_after(origin.index);
  }
  write_way(input, start, origin.index);
  for (u32 index = 1; index <= origin.reach; index += 4) wasm_v128_store(price_to + index, wasm_i32x4_splat(UNREACHED));
  if (length_of(longest) < AMPLE_LENGTH) return origin.at;
  return origin.at + write_ample_copy(input, origin.at, origin.left, source_of(longest));
}

/** Packs 1 to MOST_LZMA_BYTES, and gives the stream's length. `output` needs room for eight times the input. */
EXPORT("encodeLzma") u32 encode_lzma(const u8 *input, u32 input_bytes, u8 *output) {
  start_stream(output);
  link_positions(input, input_bytes);
  for (u32 index = 0; index < POSITIONS; index++) price_to[index] = UNREACHED;
  write_literal(input, 0);
  copies_since_refresh = COPIES_A_REFRESH;
  for (u32 at = 1; at < input_bytes; at = encode_stretch(input, at, input_bytes)) {
    if (copies_since_refresh < COPIES_A_REFRESH) continue;
    refresh_prices();
    copies_since_refresh = 0;
  }
  return end_stream() - output;
}
