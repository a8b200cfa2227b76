/* The serial port, through OS-9's calls alone, so that it does not matter which UART a player has. */
#include "stub.h"

enum { OPTION_CLASS = 0, OPTION_BAUD = 21, CLASS_SERIAL = 0 };
/* A sleep lasts a tick or two, far longer than a byte, so a frame in flight is polled for instead. */
enum { BUSY_POLLS = 16 };
enum { SPINS_A_TICK = 1200 };
enum { RATE_19200 = 1, RATE_9600, RATE_COUNT = 7, PRESENT_RATE = -1 };

static const struct {
  u16 baud;
  u8 code;
  u8 drain_ticks; /* enough for the longest reply that comes before a change of rate */
} rates[RATE_COUNT] = {
    {38400, 0x10, 4}, {19200, 0x0f, 4}, {9600, 0x0e, 5}, {4800, 0x0c, 7}, {2400, 0x0a, 10}, {1200, 0x07, 16}, {300, 0x05, 55},
};

static int make_raw(Stub *stub, u32 path, int rate) {
  u8 *options = stub->options;
  if (stub_call(stub, I_GETSTT, path, SS_OPT, options) || options[OPTION_CLASS] != CLASS_SERIAL) return 0;
  /* Echo, editing keys, signals, parity and flow control. Bytes 22 and 23 name the output device. */
  for (int at = 1; at < 28; at++) {
    if (at < OPTION_BAUD || at > 23) options[at] = 0;
  }
  if (rate != PRESENT_RATE) options[OPTION_BAUD] = rates[rate].code;
  return !stub_call(stub, I_SETSTT, path, SS_OPT, options);
}

static int make_both_raw(Stub *stub, int rate) {
  return make_raw(stub, stub->port.input, rate) && make_raw(stub, stub->port.output, rate);
}

int port_set_rate(Stub *stub, int rate) {
  if (!make_both_raw(stub, rate)) return 0;
  stub->rate = stub->fallback_rate = rate;
  return 1;
}

/* Makes the port raw at 9600, or at the rate that it has if the driver takes no other. */
int port_prepare(Stub *stub) {
  if (port_set_rate(stub, RATE_9600)) return 1;
  stub->rate = stub->fallback_rate = RATE_19200;
  return make_both_raw(stub, PRESENT_RATE);
}

u32 port_baud(int rate) { return rate < 0 ? 0 : rates[rate].baud; }

/* The fastest rate up to `wanted` that the driver accepts, or -1. The line must be idle, since each is tried. */
int port_choose_rate(Stub *stub, u32 wanted) {
  int present = stub->rate;
  /* Without a time-out there is no way back from a rate that the UART lacks, and the 68070's has no 38400. */
  for (int rate = port_poll(stub) == CANNOT_TELL ? RATE_19200 : 0; rate < RATE_COUNT; rate++) {
    if (rates[rate].baud > wanted) continue;
    int accepted = port_set_rate(stub, rate);
    port_set_rate(stub, present);
    if (accepted) return rate;
  }
  return -1;
}

/* Lets about `ticks` pass, by counting if the system will not sleep. */
void port_pause(Stub *stub, int ticks) {
  if (!stub_call(stub, F_SLEEP, ticks, 0, 0)) return;
  while (ticks--) {
    for (volatile u16 left = SPINS_A_TICK; left; left--) continue;
  }
}

/* How many bytes are waiting now, or CANNOT_TELL. */
int port_poll(Stub *stub) {
  int failed = stub_call(stub, I_GETSTT, stub->port.input, SS_READY, 0);
  u16 result = stub->scratch.d[1];
  if (failed) return result == E_NOT_READY ? 0 : CANNOT_TELL;
  return result ? result : 1;
}

/* Like port_poll, but gives 0 only after about `ticks`. */
int port_wait(Stub *stub, int ticks) {
  int waiting;
  for (int polls = 0; !(waiting = port_poll(stub)) && (polls < BUSY_POLLS || ticks > 0); polls++) {
    if (polls < BUSY_POLLS) continue;
    port_pause(stub, 2);
    ticks -= 2;
  }
  return waiting;
}

/* Fails if the line is silent for `ticks` before all the bytes have come. A driver that cannot tell has no time-out. */
int port_receive(Stub *stub, void *bytes, u32 count, int ticks) {
  for (u8 *at = bytes; count;) {
    u32 ready = port_wait(stub, ticks);
    if (ready > count) ready = count;
    if (!ready || stub_call(stub, I_READ, stub->port.input, ready, at)) return 0;
    at += ready;
    count -= ready;
  }
  return 1;
}

/* A read error, such as a framing error, gives 0, which starts no frame. */
u8 port_next_byte(Stub *stub) {
  u8 byte = 0;
  stub_call(stub, I_READ, stub->port.input, 1, &byte);
  return byte;
}

void port_discard(Stub *stub) {
  for (int ready; (ready = port_wait(stub, QUIET_TICKS)) > 0;) {
    stub_call(stub, I_READ, stub->port.input, ready < FRAME_BYTES ? ready : FRAME_BYTES, stub->frame);
  }
}

void port_send(Stub *stub, const void *bytes, u32 count) {
  if (count) stub_call(stub, I_WRITE, stub->port.output, count, bytes);
}

void port_send_byte(Stub *stub, u8 byte) { port_send(stub, &byte, 1); }

/* A write returns once its bytes are queued, and no call says when they have left. */
void port_drain(Stub *stub) { port_pause(stub, rates[stub->rate].drain_ticks); }
