/*
 * Copies between a buffer and the NVRAM chip, whose bytes lie at even addresses only. It runs under any stub through
 * EXECUTE. The job carries a CRC, so that one which was damaged on the line writes nothing.
 */
#include "crc32.h"
#include "os9.h"

enum { MOST_BYTES = 0x2000, JOB_FIELD_BYTES = 12 };

/* The linker puts this past the end of the code. `crc` covers all after it, but `bytes` only once they count. */
extern struct {
  u16 is_done;
  u16 by_system;
  u32 crc;
  u32 writes;
  u8 *chip;
  u32 size;
  u8 bytes[];
} routine_memory;

int system_copy(const u8 *from, u8 *to);

/* A calling stub may have too little stack for it, so it lies after the bytes. */
static u32 *crc_table(void) { return (u32 *)(routine_memory.bytes + ((routine_memory.size + 1) & ~1)); }

static u32 crc_of_job(u32 data_bytes) {
  return crc32_update(crc_table(), 0, (const u8 *)&routine_memory.writes, JOB_FIELD_BYTES + data_bytes);
}

/* A program in user state may be barred from the chip, which would end a classic stub. So the system is asked first. */
static void copy(const u8 *from, u8 *to) {
  if (routine_memory.by_system && system_copy(from, to)) return;
  routine_memory.by_system = 0;
  *(volatile u8 *)to = *(const volatile u8 *)from;
}

/* A read comes between any two writes, since 64 writes in a row could spell the key to the DS1216's hidden clock. */
static void store(u8 *chip, const u8 *byte) {
  u8 present;
  copy(chip, &present);
  if (present == *byte) return;
  copy(byte, chip);
  copy(chip, &present);
}

void nvram_serve(void) {
  u32 size = routine_memory.size;
  if (size > MOST_BYTES) return;
  crc32_prepare(crc_table());
  if (crc_of_job(routine_memory.writes ? size : 0) != routine_memory.crc) return;
  u8 *chip = routine_memory.chip;
  routine_memory.by_system = 1;
  for (u8 *byte = routine_memory.bytes; size--; byte++, chip += 2) {
    if (routine_memory.writes) store(chip, byte);
    else copy(chip, byte);
  }
  routine_memory.crc = crc_of_job(routine_memory.size);
  routine_memory.is_done = 1;
}
