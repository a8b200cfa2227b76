/*
 * Gives a classic stub CRCs, module summaries and packing. The host writes a job, sends EXECUTE, and
 * reads the result. Both carry a CRC, since the frames around them do not.
 */
#include "crc32.h"
#include "modules.h"
#include "pack.h"

enum { CRC32 = 1, MODULES, PACK_BEGIN, PACK_MORE };

typedef struct {
  u16 sequence, kind;
  u32 field[4];
  u32 crc;
} Job;

typedef struct {
  u16 sequence, finished;
  u32 value, data_crc;
  u32 crc;
} Result;

/*
 * The linker puts this past the end of the code, so it is never downloaded. The job comes last: a WRITE whose size was
 * damaged runs on into the host's buffer, and not into anything of ours.
 */
extern struct {
  u32 crc_table[256];
  u8 crc_scratch[CRC32_SCRATCH_BYTES];
  Result result;
  Job job;
} routine_memory;

static u32 crc_of(const void *bytes, u32 count) {
  return crc32_bulk(routine_memory.crc_table, 0, bytes, count, routine_memory.crc_scratch);
}

void routine_serve(u16 *prepared) {
  const Job *job = &routine_memory.job;
  Result *result = &routine_memory.result;
  if (!*prepared) crc32_prepare(routine_memory.crc_table);
  *prepared = 1;
  /* A damaged job is not done, and a repeated one is not done twice. */
  if (crc_of(job, sizeof *job - 4) != job->crc || job->sequence == result->sequence) return;
  void *first = (void *)job->field[0];
  u8 *out = (u8 *)job->field[2];
  result->finished = result->value = 0;
  if (job->kind == MODULES) result->value = summarise_modules(first, job->field[1], out);
  if (job->kind == PACK_BEGIN) pack_begin(first, (const u8 *)job->field[1], job->field[2], PACK_EFFORT_SERIAL);
  if (job->kind == PACK_MORE) {
    result->value = pack_some(first, out, job->field[1], job->field[3]);
    result->finished = pack_finished(first);
  }
  result->data_crc = crc_of(out, result->value);
  if (job->kind == CRC32) result->value = crc_of(first, job->field[1]);
  result->sequence = job->sequence;
  result->crc = crc_of(result, sizeof *result - 4);
}
