#include "flac-encode.h"
#include "crc16.h"

enum { LEFT, RIGHT, MID, SIDE };

static Signal signals[MOST_CHANNELS];

static void deinterleave(const u8 *restrict pcm, u32 count, u32 channels, u32 bits) {
  if (channels == 2 && bits == 16) {
    for (u32 at = 0; at < count; at++) {
      i32 both = load32(pcm + 4 * at);
      signals[LEFT].samples[at] = (i16)both;
      signals[RIGHT].samples[at] = both >> 16;
    }
    return;
  }
  for (u32 at = 0; at < count; at++) {
    for (u32 channel = 0; channel < channels; channel++, pcm += bits / 8) {
      signals[channel].samples[at] = (i32)(load32(pcm) << (32 - bits)) >> (32 - bits);
    }
  }
}

static void drop_wasted_bits(Signal *signal, u32 count, u32 depth) {
  i32 used = 0, changes = 0, first = signal->samples[0];
  for (u32 at = 0; at < count; at++) {
    used |= signal->samples[at];
    changes |= signal->samples[at] ^ first;
  }
  u32 wasted_bits = changes == 0 ? 0 : __builtin_ctz(used);
  if (wasted_bits > 0)
    for (u32 at = 0; at < count; at++) signal->samples[at] >>= wasted_bits;
  signal->is_constant = changes == 0;
  signal->wasted_bits = wasted_bits;
  signal->depth = depth - wasted_bits;
}

/** Writes the two of left, right, mid and side that promise the fewest bits, and gives the frame's channel code. */
static u32 write_stereo(u32 count, u32 bits) {
  static const struct {
    u8 code, first, second;
  } WAYS[] = {{1, LEFT, RIGHT}, {LEFT_SIDE, LEFT, SIDE}, {SIDE_RIGHT, SIDE, RIGHT}, {MID_SIDE, MID, SIDE}};
  for (u32 at = 0; at < count; at++) {
    signals[MID].samples[at] = (signals[LEFT].samples[at] + signals[RIGHT].samples[at]) >> 1;
    signals[SIDE].samples[at] = signals[LEFT].samples[at] - signals[RIGHT].samples[at];
  }
  for (u32 signal = LEFT; signal <= SIDE; signal++) drop_wasted_bits(&signals[signal], count, bits + (signal == SIDE));
  fit_predictors(&signals[LEFT], &signals[RIGHT], count);
  fit_predictors(&signals[MID], &signals[SIDE], count);
  u32 best = 0;
  double estimates[4];
  for (u32 way = 0; way < 4; way++) {
    estimates[way] = signals[WAYS[way].first].estimate + signals[WAYS[way].second].estimate;
    if (estimates[way] < estimates[best]) best = way;
  }
  write_subframe(&signals[WAYS[best].first], count);
  write_subframe(&signals[WAYS[best].second], count);
  return WAYS[best].code;
}

static u32 write_separately(u32 count, u32 channels, u32 bits) {
  for (u32 channel = 0; channel < channels; channel++) drop_wasted_bits(&signals[channel], count, bits);
  for (u32 channel = 0; channel < channels; channel += 2)
    fit_predictors(&signals[channel], &signals[least(channel + 1, channels - 1)], count);
  for (u32 channel = 0; channel < channels; channel++) write_subframe(&signals[channel], count);
  return channels - 1;
}

/** The header's codes for a rate or a block size that follows it in 16 bits, and for a rate that only the file states.
 */
enum { SIZE_FOLLOWS = 7, HERTZ_FOLLOW = 13, TENS_OF_HERTZ_FOLLOW = 14, RATE_OF_FILE = 0 };

static u32 rate_code(u32 rate) {
  static const u32 RATES[] = {88200, 176400, 192000, 8000, 16000, 22050, 24000, 32000, 44100, 48000, 96000};
  for (u32 index = 0; index < sizeof RATES / sizeof *RATES; index++)
    if (RATES[index] == rate) return index + 1;
  return rate <= 0xffff ? HERTZ_FOLLOW : rate % 10 == 0 ? TENS_OF_HERTZ_FOLLOW : RATE_OF_FILE;
}

static u8 *write16(u8 *to, u32 value) {
  to[0] = value >> 8;
  to[1] = value;
  return to + 2;
}

/** Like a UTF-8 character. */
static u8 *write_number(u8 *to, u32 number) {
  u32 followers = number < 0x80 ? 0 : (top_bit(number) - 1) / 5;
  *to++ = (followers ? 0xff80 >> followers : 0) | number >> 6 * followers;
  while (followers--) *to++ = 0x80 | (number >> 6 * followers & 63);
  return to;
}

static u8 *write_header(u8 *frame, u32 count, u32 channel_code, u32 bits, u32 rate, u32 number) {
  u32 size = count >= 256 && (count & (count - 1)) == 0 ? top_bit(count) : SIZE_FOLLOWS, code = rate_code(rate);
  u8 *next = write16(write16(frame, FRAME_SYNC), size << 12 | code << 8 | channel_code << 4 | depth_code(bits) << 1);
  next = write_number(next, number);
  if (size == SIZE_FOLLOWS) next = write16(next, count - 1);
  if (code >= HERTZ_FOLLOW) next = write16(next, code == HERTZ_FOLLOW ? rate : rate / 10);
  *next = flac_header_crc(frame, next - frame);
  return next + 1;
}

/** Packs 1 to LARGEST_BLOCK samples as the frame with this number, and gives the frame's length. */
EXPORT("encodeFlacFrame")
u32 encode_frame(const u8 *pcm, u32 count, u32 channels, u32 bits, u32 rate, u32 number, u8 *frame) {
  deinterleave(pcm, count, channels, bits);
  start_writing();
  u32 channel_code = channels == 2 ? write_stereo(count, bits) : write_separately(count, channels, bits);
  u8 *next = write_header(frame, count, channel_code, bits, rate, number);
  next += end_writing(next);
  return write16(next, flac_frame_crc(frame, next - frame)) - frame;
}
