/*
 * Chooses how hard to pack. The thorough packer gives the shortest dump only while it keeps the line busy, and how much
 * time the serial driver leaves for it differs between players and rates.
 */
#include "stub.h"

enum { GLOBAL_TICKS = 0x54, READ_LONG = 0x80000004 };
/* In byte times. The first is the loss at which the thorough packer is given up; either packer needs the second. */
enum { MOST_LAG = 3000, STRIDE_COST = 4 };

static int read_clock(Stub *stub) { return !stub_call(stub, F_SETSYS, GLOBAL_TICKS, READ_LONG, 0); }

/* With no clock nothing can be measured, and the quick packer is the one that keeps up everywhere. */
int effort_choose(Stub *stub) {
  stub->is_thorough = stub->lag <= MOST_LAG && read_clock(stub);
  return stub->is_thorough ? PACK_EFFORT_OVERLAPPED : PACK_EFFORT_SERIAL;
}

void effort_begin_frame(Stub *stub) {
  if (stub->is_thorough && read_clock(stub)) stub->frame_began = stub->scratch.d[2];
}

/* The quick packer's stream is about a quarter longer, so the thorough one may leave the line idle for that share. */
int effort_is_too_high(Stub *stub, u32 sent, u32 whole_strides) {
  if (!stub->is_thorough || stub->lag > MOST_LAG || !read_clock(stub)) return stub->is_thorough;
  u16 ticks = stub->scratch.d[2] - stub->frame_began;
  u16 bytes_a_tick = port_baud(stub->rate) >> 10;
  stub->lag += (u32)ticks * (u16)(bytes_a_tick + 1) - sent - (sent >> 2) - whole_strides * STRIDE_COST;
  if (stub->lag < -MOST_LAG) stub->lag = -MOST_LAG;
  return stub->lag > MOST_LAG;
}
