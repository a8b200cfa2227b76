// Finds matches through chains that are all built beforehand, so that the parser can skip a position for nothing.
#include "lzma-encode.h"

#define HASH_BITS 13
/** How many earlier places with the same four bytes are tried. */
#define SEARCH_DEPTH 32

/** For each position, the last one before it whose 2, 3 and 4 bytes have the same hash. 0 stands for none. */
static u16 same_pair[MOST_LZMA_BYTES], same_triple[MOST_LZMA_BYTES], same_four[MOST_LZMA_BYTES];

/** `unused_bits` are shifted out of each four bytes, to leave those that count. */
INLINE void link(const u8 *input, u32 length, u16 *links, u32 unused_bits) {
  static u16 newest[1 << HASH_BITS];
  fill_bytes(newest, 0, sizeof newest);
  _Pragma("clang loop unroll_count(4)") for (u32 at = 0; at < length; at++) {
    u32 hash = (load32(input + at) << unused_bits) * 0x9e3779b1 >> (32 - HASH_BITS);
    links[at] = newest[hash];
    newest[hash] = at;
  }
}

OUT_OF_LINE void link_positions(const u8 *input, u32 length) {
  link(input, length, same_pair, 16);
  link(input, length, same_triple, 8);
  link(input, length, same_four, 0);
}

u32 find_matches(const u8 *input, u32 at, u32 limit, Match *matches) {
  const u8 *here = input + at;
  u32 count = 0, longest = 1;
  const u32 nearest[] = {same_pair[at], same_triple[at]};
  UNROLLED for (u32 index = 0; index < 2; index++) {
    u32 length = equal_length(here, input + nearest[index], limit);
    matches[count] = (Match){length, at - nearest[index]};
    count += length > longest;
    longest = most(longest, length);
  }
  longest = most(longest, 3);
  for (u32 earlier = same_four[at], left = SEARCH_DEPTH; earlier && left && longest < limit;
       earlier = same_four[earlier], left--) {
    // Only a match that includes the byte after the longest so far is of use.
    if (load32(input + earlier + longest - 3) != load32(here + longest - 3)) continue;
    u32 length = equal_length(here, input + earlier, limit);
    matches[count] = (Match){length, at - earlier};
    count += length > longest;
    longest = most(longest, length);
  }
  return count;
}
