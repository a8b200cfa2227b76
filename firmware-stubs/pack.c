/* The stream around the tokens: its head and tail, stored stretches, and stopping and going on between calls. */
#include "pack-private.h"

#define IS_THOROUGH (HAS_THOROUGH && (!HAS_QUICK || packer->effort == PACK_EFFORT_OVERLAPPED))

enum { HEAD_VERSION = 0x10, HEAD_THOROUGH = 2 };
enum { CODING, CLOSED, FINISHED };
enum { TRIAL_WORDS = 256, LEAST_STORED_WORDS = 1024, MOST_FAILED_TRIALS = 2 };

/* The caller's values of the registers that the packer keeps for itself. */
typedef struct {
  u32 registers[4];
} Borrowed;

INLINE void borrow_registers(Borrowed *saved, void *workspace) {
  __asm__ volatile("movem.l %%d6-%%d7/%%a4-%%a5,%0" : "=m"(*saved) : : "memory");
  packer = workspace;
}

INLINE void return_registers(const Borrowed *saved) {
  __asm__ volatile("movem.l %0,%%d6-%%d7/%%a4-%%a5" : : "m"(*saved) : "memory");
}

INLINE void clear_workspace(void) {
  u16 left = PACK_WORKSPACE_BYTES / 16 - 1;
  Packer *at = packer;
  __asm__ volatile("1: .rept 4\n clr.l (%1)+\n .endr\n dbra %0,1b" : "+d"(left), "+a"(at) : : "cc", "memory");
}

void pack_begin(void *workspace, const u8 *source, u32 length, int effort) {
  Borrowed saved;
  borrow_registers(&saved, workspace);
  clear_workspace();
  packer->effort = effort;
  u16 odd_start = length ? (u32)source & 1 : 0;
  packer->held = HEAD_VERSION + (IS_THOROUGH ? HEAD_THOROUGH : 0) + odd_start;
  packer->stored = source;
  packer->stored_count = odd_start;
  length -= odd_start;
  packer->has_last_byte = length & 1;
  packer->next = packer->trial = packer->indexed = (const u16 *)(source + odd_start);
  packer->first_place = (u32)packer->next;
  packer->end = packer->next + length / 2;
  for (u16 value = 0; value < sizeof packer->slots; value++) {
    packer->slots[value] = value < 4 ? value : packer->slots[value >> 1] + 2;
  }
  start_table(&packer->distances[0].table, DISTANCE_SLOTS, LAST_STEP);
  start_table(&packer->distances[1].table, DISTANCE_SLOTS, LAST_STEP);
  if (IS_THOROUGH) pack_thorough_begin();
  else pack_quick_begin();
  return_registers(&saved);
}

/* Ends the coded bytes, if there are any, and has `count` bytes follow as they are. A range of 0 is no coder. */
static void store(u16 count) {
  for (u16 left = coder_range ? 4 : 0; left; left--) {
    *output++ = coder_low >> 24;
    coder_low <<= 8;
  }
  coder_range = 0;
  packer->stored = (const u8 *)packer->next;
  packer->stored_count = count;
}

/* Where a trial did not shrink, a stretch is stored; a longer one each time, so that trials cost little. */
static void judge_trial(void) {
  u32 left = packer->end - packer->next;
  if (packer->trial_bytes < (u32)((const u8 *)packer->next - (const u8 *)packer->trial)) {
    packer->failed_trials = 0;
  } else if (left) {
    put_symbol(packer->tokens, TOKEN_STORED);
    put_bits(packer->failed_trials, 2);
    u16 words = LEAST_STORED_WORDS << packer->failed_trials;
    if (words > left) words = left;
    store(2 * words);
    packer->indexed = packer->next += words;
    packer->match_gain = 0;
    if (packer->failed_trials < MOST_FAILED_TRIALS) packer->failed_trials++;
  }
  packer->trial = packer->next;
  packer->trial_bytes = 0;
}

static void code_tokens(const u16 *stop, const u8 *full) {
  const u8 *before = output;
  const u16 *trial_end = packer->trial + TRIAL_WORDS;
  if (packer->next >= trial_end) return judge_trial();
  if (stop > trial_end) stop = trial_end;
  if (!coder_range) coder_range--;
  packer->stop = stop;
  packer->full = full;
  if (IS_THOROUGH) pack_thorough_run();
  else pack_quick_run();
  packer->trial_bytes += output - before;
}

static void copy_stored(const u8 *full) {
  u16 count = packer->stored_count;
  if (count > (u32)(full - output)) count = full - output;
  packer->stored_count -= count;
  __asm__ volatile("bra.s 2f\n1: move.b (%1)+,(%%a4)+\n2: dbra %0,1b" : "+d"(count), "+a"(packer->stored) : : "memory");
}

u32 pack_some(void *workspace, u8 *out, u32 wanted, u32 most_input) {
  if (pack_finished(workspace)) return 0;
  Borrowed saved;
  borrow_registers(&saved, workspace);
  coder_low = packer->low;
  coder_range = packer->range;
  output = out;
  *output++ = packer->held;
  const u8 *full = output + wanted;
  const u16 *stop = packer->end;
  if (most_input / 2 < (u32)(stop - packer->next)) stop = packer->next + most_input / 2 + 1;
  while (output < full) {
    if (packer->stored_count) {
      copy_stored(full);
    } else if (packer->next < stop) {
      code_tokens(stop, full);
    } else if (packer->next < packer->end) {
      break;
    } else if (packer->phase++ == CODING) {
      store(packer->has_last_byte);
    } else {
      break;
    }
  }
  if (packer->phase != FINISHED) packer->held = *--output;
  packer->low = coder_low;
  packer->range = coder_range;
  u32 written = output - out;
  return_registers(&saved);
  return written;
}

int pack_finished(const void *workspace) { return ((const Packer *)workspace)->phase == FINISHED; }
