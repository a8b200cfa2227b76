/* The serial port, through OS-9's calls alone, so that it does not matter which UART a player has. */
#include "stub.h"

enum { OPTION_CLASS = 0, OPTION_BAUD = 21, CLASS_SERIAL = 0 };
/* A sleep lasts a tick or two, far longer than a byte, so a frame in flight is polled for instead. */
enum { BUSY_POLLS = 16 };
enum { RATE_9600 = 2, RATE_COUNT = 7 };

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
    if (at != 22 && at != 23) options[at] = 0;
  }
  options[OPTION_BAUD] = rates[rate].code;
  return !stub_call(stub, I_SETSTT, path, SS_OPT, options);
}

int port_set_rate(Stub *stub, int rate) {
  if (!make_raw(stub, stub->input_path, rate) || !make_raw(stub, stub->output_path, rate)) return 0;
  stub->rate = stub->fallback_rate = rate;
  return 1;
}

u32 port_baud(int rate) { return rate < 0 ? 0 : rates[rate].baud; }

/* The fastest rate up to `wanted` that the driver accepts, or -1. The line must be idle, since each is tried. */
int port_choose_rate(Stub *stub, u32 wanted) {
  int present = stub->rate;
  for (int rate = 0; rate < RATE_COUNT; rate++) {
    if (rates[rate].baud > wanted) continue;
    int accepted = port_set_rate(stub, rate);
    port_set_rate(stub, present);
    if (accepted) return rate;
  }
  return -1;
}

static int open_device(Stub *stub, const char *name) {
  if (stub_call(stub, I_OPEN, MODE_UPDATE, 0, name)) return 0;
  stub->input_path = stub->output_path = stub->scratch.d[0];
  if (port_set_rate(stub, RATE_9600)) return 1;
  stub_call(stub, I_CLOSE, stub->input_path, 0, 0);
  return 0;
}

/* The player lists its devices in /nvr/csd, a line each; a serial port's begins "20:name:". */
static int open_listed_device(Stub *stub) {
  if (stub_call(stub, I_OPEN, MODE_READ, 0, "/nvr/csd")) return 0;
  u32 path = (u16)stub->scratch.d[0];
  char *text = (char *)stub->packed;
  text[0] = '\r';
  char *end = text + 1;
  if (!stub_call(stub, I_READ, path, MOST_PACKED_BYTES, end)) end += (u16)stub->scratch.d[1];
  stub_call(stub, I_CLOSE, path, 0, 0);
  for (; text + 4 < end; text++) {
    if (text[0] != '\r' || text[1] != '2' || text[2] != '0' || text[3] != ':') continue;
    char *name = text + 4;
    for (text = name; text < end && *text != ':' && *text != '\r';) text++;
    *text = 0;
    return open_device(stub, name);
  }
  return 0;
}

int port_open(Stub *stub, int inherited_paths) {
  static const char names[][6] = {"/t2", "/t1", "/term", "/t0"};
  stub->output_path = inherited_paths > 1;
  if (inherited_paths && port_set_rate(stub, RATE_9600)) return 1;
  if (open_listed_device(stub)) return 1;
  for (const char *name = names[0]; name < names[0] + sizeof names; name += sizeof names[0]) {
    if (open_device(stub, name)) return 1;
  }
  return 0;
}

/* How many bytes are waiting, as soon as any are; 0 after about `ticks`. */
int port_wait(Stub *stub, int ticks) {
  for (int polls = 0; stub_call(stub, I_GETSTT, stub->input_path, SS_READY, 0); polls++) {
    if (polls < BUSY_POLLS) continue;
    if (ticks <= 0) return 0;
    stub_call(stub, F_SLEEP, 2, 0, 0);
    ticks -= 2;
  }
  u16 waiting = stub->scratch.d[1];
  return waiting ? waiting : 1;
}

/* Fails if the line is silent for `ticks` before all the bytes have come. */
int port_receive(Stub *stub, void *bytes, u32 count, int ticks) {
  for (u8 *at = bytes; count;) {
    u32 ready = port_wait(stub, ticks);
    if (ready > count) ready = count;
    if (!ready || stub_call(stub, I_READ, stub->input_path, ready, at)) return 0;
    at += ready;
    count -= ready;
  }
  return 1;
}

/* A read error, such as a framing error, gives 0, which starts no frame. */
u8 port_next_byte(Stub *stub) {
  u8 byte = 0;
  stub_call(stub, I_READ, stub->input_path, 1, &byte);
  return byte;
}

void port_discard(Stub *stub) {
  for (u32 ready; (ready = port_wait(stub, QUIET_TICKS));) {
    stub_call(stub, I_READ, stub->input_path, ready < FRAME_BYTES ? ready : FRAME_BYTES, stub->frame);
  }
}

void port_send(Stub *stub, const void *bytes, u32 count) {
  if (count) stub_call(stub, I_WRITE, stub->output_path, count, bytes);
}

void port_send_byte(Stub *stub, u8 byte) { port_send(stub, &byte, 1); }

/* A write returns once its bytes are queued, and no call says when they have left. */
void port_drain(Stub *stub) { stub_call(stub, F_SLEEP, rates[stub->rate].drain_ticks, 0, 0); }
