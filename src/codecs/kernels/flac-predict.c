// Linear prediction. It works in doubles, since floats lose several percent on sound that has no treble.
#include "flac-encode.h"

#define LAGS (SEARCHED_ORDER + 1)
#define MOST_SHIFT 15

typedef double Pair __attribute__((vector_size(16)));

static double window[LARGEST_BLOCK], window_power;
static u32 window_length;
/** After LAGS zeros. */
static Pair windowed[LAGS + LARGEST_BLOCK];

/** A Tukey window: flat, but for a quarter at each end that follows the square of a sine. */
static void make_window(u32 count) {
  window_length = count;
  window_power = 0;
  for (u32 at = 0; at < count; at++) {
    double part = 4 * (least(at, count - 1 - at) + 0.5) / count;
    double x = 1.5707963268 * part, square = x * x;
    double sine = part >= 1 ? 1 : x * (1 - square / 6 * (1 - square / 20 * (1 - square / 42 * (1 - square / 72))));
    window[at] = sine * sine;
    window_power += window[at] * window[at];
  }
}

/** Sums the products of the samples with those `first` and more places before. Few lags a pass stay in registers. */
INLINE void correlate(u32 count, u32 first, u32 lags, Pair *correlation) {
  Pair sums[LAGS] = {0};
  const Pair *oldest = windowed + LAGS - (first + lags - 1);
  for (const Pair *end = oldest + count; oldest < end; oldest++) {
    Pair sample = oldest[first + lags - 1];
    UNROLLED for (u32 lag = 0; lag < lags; lag++) sums[lag] += sample * oldest[lags - 1 - lag];
  }
  UNROLLED for (u32 lag = 0; lag < lags; lag++) correlation[first + lag] = sums[lag];
}

/** Rounds the weights, carrying each one's error into the next so that the errors cancel for low tones. */
static void quantize(Signal *signal, const double *weights, u32 order, i32 wanted_shift) {
  double largest = 1. / (1 << MOST_SHIFT), gain = 0;
  for (u32 back = 0; back < order; back++) {
    double size = __builtin_fabs(weights[back]);
    largest = size > largest ? size : largest;
    gain += size;
  }
  double most_sum = signal->depth <= MOST_NARROW_DEPTH ? 1 << (32 - signal->depth) : 1 << 30;
  i32 shift = wanted_shift < 0 ? 0 : least(wanted_shift, MOST_SHIFT);
  while (shift >= 0 &&
         (largest * (1 << shift) + 1 >= 1 << (MOST_PRECISION - 1) || gain * (1 << shift) + order >= most_sum))
    shift--;
  if (shift < 0) return;
  signal->predictor = (Predictor){order, shift, {0}};
  double carried = 0;
  u32 magnitudes = 1;
  for (u32 back = 0; back < order; back++) {
    carried += weights[back] * (1 << shift);
    i32 weight = __builtin_rint(carried);
    carried -= weight;
    signal->predictor.weights[back] = weight;
    magnitudes |= weight ^ weight >> 31;
  }
  signal->precision = top_bit(magnitudes) + 2;
}

/** The Levinson-Durbin recursion gives the weights of each order in turn, with the error that they leave. */
static void fit(Signal *signal, const double *correlation, u32 count) {
  enum { BITS_A_WEIGHT = 10 };
  double weights[SEARCHED_ORDER], best[SEARCHED_ORDER], error = correlation[0], best_error = 0;
  u32 best_order = 0;
  signal->predictor.order = 0;
  signal->estimate = signal->is_constant ? 0 : count * signal->depth;
  for (u32 order = 1; order <= SEARCHED_ORDER && order < count && error > 0 && !signal->is_constant; order++) {
    double reflection = correlation[order];
    for (u32 back = 0; back + 1 < order; back++) reflection -= weights[back] * correlation[order - 1 - back];
    reflection /= error;
    error *= 1 - reflection * reflection;
    if (!(error > 0)) break;
    for (u32 low = 0; 2 * low + 2 <= order; low++) {
      double near = weights[low], far = weights[order - 2 - low];
      weights[low] = near - reflection * far;
      weights[order - 2 - low] = far - reflection * near;
    }
    weights[order - 1] = reflection;
    // A Rice code takes about two bits more than the logarithm of the deviation, and never less than one bit.
    double bits =
        (count - order) * (2 + log2_of(error / window_power + 0.25) / 2) + order * (signal->depth + BITS_A_WEIGHT);
    if (bits >= signal->estimate) continue;
    signal->estimate = bits;
    best_order = order;
    best_error = error;
    copy_bytes(best, weights, sizeof best);
  }
  if (best_order == 0) return;
  // One more bit in every weight pays for as long as the noise of rounding them is above 1 / count of the error.
  double slope_power = __builtin_fabs(2 * (correlation[0] - correlation[1])) + best_error;
  quantize(signal, best, best_order, log2_of(count * slope_power / (12 * best_error)) / 2 + 0.5);
}

OUT_OF_LINE void fit_predictors(Signal *one, Signal *other, u32 count) {
  if (count != window_length) make_window(count);
  for (u32 at = 0; at < count; at++) {
    v128_t both = wasm_v128_load32_lane(other->samples + at, wasm_v128_load32_zero(one->samples + at), 1);
    windowed[LAGS + at] = (Pair)wasm_f64x2_convert_low_i32x4(both) * (Pair)wasm_v128_load64_splat(window + at);
  }
  Pair correlation[LAGS];
  correlate(count, 0, LAGS / 2, correlation);
  correlate(count, LAGS / 2, LAGS - LAGS / 2, correlation);
  for (u32 lane = 0; lane < 2; lane++) {
    double own[LAGS];
    for (u32 lag = 0; lag < LAGS; lag++) own[lag] = correlation[lag][lane];
    fit(lane == 0 ? one : other, own, count);
  }
}
