// The parts of the FLAC encoder.
#pragma once
#include "flac.h"

#define LARGEST_BLOCK 4096
/** The most that the subset of FLAC allows for CD sound, and so the most that every player takes. */
#define SEARCHED_ORDER 12
/** Up to this many bits a sample, a prediction is kept within 32 bits, where every decoder is at its quickest. */
#define MOST_NARROW_DEPTH 17
#define MOST_PARTITION_ORDER 6
#define MOST_PARTITIONS (1 << MOST_PARTITION_ORDER)
/** As a number of bits: more than any subframe takes. */
#define UNUSABLE 0xffffffff

/** One channel of a block, or the mean or difference of two. */
typedef struct {
  /** Without the wasted bits. */
  i32 samples[LARGEST_BLOCK + 4];
  /** The low bits that are zero in every sample, and the bits that are left. */
  u32 wasted_bits, depth;
  bool is_constant;
  /** The best linear predictor, whose order is 0 if there is none, and the bits of each of its weights. */
  Predictor predictor;
  u32 precision;
  /** About how many bits the subframe will take. */
  double estimate;
} Signal;

/** One way to code a signal. */
typedef struct {
  Predictor predictor;
  /** What the prediction misses by, with the sign in the lowest bit. */
  u32 folded[LARGEST_BLOCK + 4];
  u32 partition_order, parameter_width;
  u8 parameters[MOST_PARTITIONS];
  /** The residual takes no more than this. */
  u32 bits;
} Coding;

/** flac-predict.c: fills in the predictor and estimate of two signals, which share each vector. */
void fit_predictors(Signal *one, Signal *other, u32 count);

// flac-residual.c
/** Fills in `coding`, and gives the most bits that the subframe takes with it. A fixed predictor has no `precision`. */
u64 try_predictor(const Signal *signal, u32 count, Predictor predictor, u32 precision, Coding *coding);
/** The order of differences that leaves the least, and about how many bits that would take. */
u32 best_fixed_order(const Signal *signal, u32 count, double *estimate);

// flac-write-subframe.c
void start_writing(void);
void write_subframe(const Signal *signal, u32 count);
/** Copies out the subframes, filled up to a whole byte, and gives their length. */
u32 end_writing(u8 *output);
