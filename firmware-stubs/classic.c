/* The nine messages of the classic protocol, whose only check is an XOR byte. */
#include "stub.h"

enum {
  WRITE = 0x01,
  ADDRESS = 0x02,
  EXECUTE = 0x04,
  END = 0x08,
  BAUDRATE = 0x80,
  READ = 0x81,
  BUFFER = 0x82,
  REGISTERS = 0x83,
  OS9CALL = 0x84,
};

/* A host asks whose stub this is by storing "Disc" and "wire" in D0 and D1; any other stub gives them back. */
enum { QUESTION_D0 = 0x44697363, QUESTION_D1 = 0x77697265, ANSWER_D0 = 0x44576972, ANSWER_VERSION = 1 };

static void add_to_sum(Stub *stub, const u8 *bytes, u32 count) {
  u8 sum = stub->sum;
  while (count--) sum ^= *bytes++;
  stub->sum = sum;
}

static int receive(Stub *stub, void *bytes, u32 count) {
  if (!port_receive(stub, bytes, count, CLASSIC_BYTE_TICKS)) return 0;
  add_to_sum(stub, bytes, count);
  return 1;
}

static int receive_check(Stub *stub) {
  u8 check;
  return receive(stub, &check, 1) && stub->sum == 0;
}

static void send(Stub *stub, const void *bytes, u32 count) {
  add_to_sum(stub, bytes, count);
  port_send(stub, bytes, count);
}

/* The next byte of the data area: memory, or the chosen registers one after another. */
static u8 *advance(Stub *stub) {
  if (!stub->register_mask) return stub->address++;
  u16 offset = stub->register_offset++;
  u16 skip = offset >> 2;
  u32 *value = (u32 *)&stub->saved;
  for (u16 mask = stub->register_mask; mask; mask >>= 1, value++) {
    if ((mask & 1) && skip-- == 0) return (u8 *)value + (offset & 3);
  }
  return (u8 *)stub->reply;
}

/* Sends a response until the host takes it. Returns 0 if a new request came in place of the ACK. */
static int respond(Stub *stub, u8 type, const void *fields, u32 field_bytes, const u8 *data, u32 data_bytes) {
  const u8 head[2] = {DLE, type};
  for (;;) {
    stub->sum = 0;
    send(stub, head, 2);
    send(stub, fields, field_bytes);
    port_send(stub, data, data_bytes);
    add_to_sum(stub, data, data_bytes);
    port_send_byte(stub, stub->sum);
    for (u8 answer; (answer = port_next_byte(stub)) != NAK;) {
      if (answer == ACK) return 1;
      if (answer != SOH && answer != CHECKED_REQUEST) continue;
      stub->next_byte = answer;
      return 0;
    }
  }
}

/* Data that fits the frame buffer is stored only once its check has passed. */
static int receive_write(Stub *stub, u32 size) {
  u8 *start = stub->address;
  u16 start_offset = stub->register_offset;
  do {
    u32 count = size < FRAME_BYTES ? size : FRAME_BYTES;
    size -= count;
    if (!receive(stub, stub->frame, count) || (!size && !receive_check(stub))) {
      stub->address = start;
      stub->register_offset = start_offset;
      return 0;
    }
    for (const u8 *byte = (u8 *)stub->frame; count--;) *advance(stub) = *byte++;
  } while (size);
  if (stub->register_mask && stub->saved.d[0] == QUESTION_D0 && stub->saved.d[1] == QUESTION_D1) {
    stub->saved.d[0] = ANSWER_D0;
    stub->saved.d[1] = ANSWER_VERSION;
  }
  return 1;
}

/* Memory is touched before the ACK, so that a bus error becomes a CAN and not half a response. */
static void serve_read(Stub *stub, u16 size) {
  u8 *data = (u8 *)stub->frame;
  if (size <= FRAME_BYTES) {
    for (u16 at = 0; at < size; at++) data[at] = *advance(stub);
  } else {
    data = stub->address;
    for (u32 at = 0; at < size; at += 256) (void)((volatile u8 *)data)[at];
    (void)((volatile u8 *)data)[size - 1];
    stub->address += size;
  }
  port_send_byte(stub, ACK);
  respond(stub, READ, &size, 2, data, size);
}

static void serve_call(Stub *stub, u16 number) {
  u32 before[16];
  const u32 *after = (u32 *)&stub->saved;
  copy_bytes(before, after, sizeof before);
  u32 changed = os9_call(number, &stub->saved) ? 0x80000000 : 0;
  for (int index = 0; index < 16; index++) {
    if (before[index] != after[index]) changed |= 1ul << index;
  }
  respond(stub, OS9CALL, &changed, 4, 0, 0);
}

static void serve_baud_rate(Stub *stub, u32 wanted) {
  int rate = port_choose_rate(stub, wanted);
  u32 baud = port_baud(rate);
  port_send_byte(stub, ACK);
  /* The host's ACK proves that our output has drained. */
  if (respond(stub, BAUDRATE, &baud, 4, 0, 0) && baud) port_set_rate(stub, rate);
}

static int body_bytes(u8 type) {
  if (type == END) return 0;
  if (type == WRITE || type == READ || type == BUFFER) return 2;
  if (type == ADDRESS || type == EXECUTE || type == BAUDRATE || type == REGISTERS) return 4;
  return type == OS9CALL ? 6 : -1;
}

void classic_serve(Stub *stub) {
  union {
    u16 word;
    u32 value;
    u8 bytes[6];
  } body;
  u8 type;
  stub->sum = SOH;
  stub->owes = OWES_CLASSIC;
  int good = receive(stub, &type, 1);
  int size = body_bytes(type);
  /* After checked frames, a WRITE can only be noise: a classic host has to send ADDRESS first. */
  if (size < 0 || (type == WRITE && stub->checked)) good = 0;
  good = good && receive(stub, &body, size) && (type == WRITE ? receive_write(stub, body.word) : receive_check(stub));
  if (!good) {
    port_discard(stub);
    port_send_byte(stub, NAK);
    return;
  }
  stub->checked = 0;
  stub->fallback_rate = stub->rate;
  if (type == READ) return serve_read(stub, body.word);
  if (type == BAUDRATE) return serve_baud_rate(stub, body.value);
  port_send_byte(stub, ACK);
  if (type == ADDRESS) {
    stub->address = (u8 *)body.value;
    stub->register_mask = 0;
  } else if (type == REGISTERS) {
    stub->register_mask = body.value;
    stub->register_offset = 0;
  } else if (type == BUFFER) {
    stub_lend_buffer(stub, body.word);
    stub->address = stub->buffer;
    stub->register_mask = 0;
    respond(stub, BUFFER, (u8 *)stub->reply + 2, 6, 0, 0);
  } else if (type == OS9CALL) {
    serve_call(stub, body.word);
  } else if (type == EXECUTE) {
    stub_execute(stub, body.value);
  } else if (type == END) {
    stub_end(stub);
  }
}
