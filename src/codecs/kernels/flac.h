// FLAC frames, as RFC 9639 has them. Samples come and go as PCM: signed, little-endian and interleaved.
#pragma once
#include "common.h"

#define MOST_CHANNELS 8
#define FRAME_SYNC 0xfff8

/** A frame's channel code is the number of channels less one, or one of these for stereo that stores a difference. */
enum { LEFT_SIDE = 8, SIDE_RIGHT, MID_SIDE };
/** The types of a subframe. A fixed predictor adds its order to its type, and a linear one its order less one. */
enum { CONSTANT = 0, VERBATIM = 1, FIXED = 8, LINEAR = 32 };

#define MOST_FIXED_ORDER 4
#define MOST_ORDER 32
#define MOST_PRECISION 15

/** Predicts a sample as the weighted sum of those before it, nearest first, shifted right. */
typedef struct {
  u32 order, shift;
  i32 weights[MOST_ORDER];
} Predictor;

INLINE Predictor fixed_predictor(u32 order) {
  static const i32 WEIGHTS[MOST_FIXED_ORDER + 1][MOST_FIXED_ORDER] = {{0}, {1}, {2, -1}, {3, -3, 1}, {4, -6, 4, -1}};
  Predictor predictor = {order, 0, {0}};
  copy_bytes(predictor.weights, WEIGHTS[order], sizeof WEIGHTS[order]);
  return predictor;
}

/** The header's code for 8, 16 or 24 bits a sample. */
INLINE u32 depth_code(u32 bits) { return bits == 8 ? 1 : bits / 4; }

/** Whether this channel of a frame is a difference, which needs one bit more. */
INLINE bool is_side(u32 channel_code, u32 channel) {
  return channel_code >= LEFT_SIDE && channel == (channel_code != SIDE_RIGHT);
}

/**
 * FLAC's bits run from the top of each byte down, and WebAssembly has no quick way to load a big-endian word. So the
 * kernels work on a copy of the frame that is back to front, in which a little-endian word has the bits in order.
 */
INLINE v128_t reversed_bytes(v128_t bytes) {
  return wasm_i8x16_shuffle(bytes, bytes, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0);
}

/** Decodes one channel of `count` samples from bit `*position` of the frame, or gives false. */
bool read_subframe(u32 *position, i32 *samples, u32 count, u32 depth);
/** Takes the frame that `read_subframe` reads. */
void start_reading(const u8 *frame, u32 length);
