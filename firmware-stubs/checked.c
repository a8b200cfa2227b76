/* Checked frames: CRC-32 and a sequence number in both directions. */
#include "modules.h"
#include "stub.h"

enum { HELLO = 0xc0, WRITE, READ, EXECUTE, END, BAUDRATE, BUFFER, OS9CALL, CRC32, MODULES, PACK_BEGIN, PACK_READ };
enum { DONE, FAULT, REFUSED, NO_MEMORY, STREAM_ENDED, BEGIN_AGAIN };
enum { VERSION = 1 };

/* Source bytes to take in between looks at the line, and the looks with nothing to send that end a frame early. */
enum { PACK_STRIDE = 512, MOST_IDLE_STRIDES = 16 };

typedef struct {
  u8 type, sequence;
  u16 size;
  u32 field[];
} Request;

static void send(Stub *stub, const void *bytes, u32 count) {
  stub->response_crc = crc32_update(stub->crc_table, stub->response_crc, bytes, count);
  port_send(stub, bytes, count);
}

static void send_payload(Stub *stub, const void *bytes, u32 count) {
  stub->response_size += count;
  send(stub, bytes, count);
}

static void begin_response(Stub *stub, u8 sequence) {
  const u8 head[2] = {CHECKED_RESPONSE, sequence};
  stub->response_crc = stub->response_size = 0;
  stub->owes = OWES_CHECKED;
  send(stub, head, 2);
}

/* The status and size come last, so that a response can start before either is known. */
static void end_response(Stub *stub) {
  send_payload(stub, stub->reply, stub->reply_size);
  const u8 tail[3] = {stub->reply_status, stub->response_size >> 8, stub->response_size};
  send(stub, tail, 3);
  port_send(stub, &stub->response_crc, 4);
}

void checked_report_fault(Stub *stub) {
  stub->packing = 0;
  stub->reply_size = 0;
  stub->reply_status = FAULT;
  end_response(stub);
}

static void reply_with(Stub *stub, u32 value) {
  stub->reply[stub->reply_size >> 2] = value;
  stub->reply_size += 4;
}

/* Each piece is copied first, so that a bus error strikes here and not inside OS-9, and memory is read only once. */
static void serve_read(Stub *stub, const u8 *from, u32 size) {
  while (size) {
    u32 count = size < REPLY_BYTES ? size : REPLY_BYTES;
    copy_bytes(stub->reply, from, count);
    send_payload(stub, stub->reply, count);
    from += count;
    size -= count;
  }
}

static int serve_pack_begin(Stub *stub, const u8 *source, u32 length) {
  if (!stub->workspace) {
    if (stub->buffer == stub->packed || stub_call(stub, F_SRQMEM, PACK_WORKSPACE_BYTES, 0, 0)) return NO_MEMORY;
    stub->workspace = (void *)stub->scratch.a[2];
  }
  pack_begin(stub->workspace, source, length, effort_choose(stub));
  stub->packed_offset = stub->packed_held = 0;
  stub->packing = 1;
  return DONE;
}

/* Asking for an offset lets go of all that lies before it; the rest can be asked for again. */
static int serve_pack_read(Stub *stub, u32 offset, u32 size) {
  u32 taken = offset - stub->packed_offset;
  if (!stub->packing || taken > stub->packed_held || size > MOST_PACKED_BYTES) return REFUSED;
  u32 held = stub->packed_held - taken;
  if (taken) copy_bytes(stub->packed, stub->packed + taken, held);
  u32 sent = 0, whole_strides = 0;
  effort_begin_frame(stub);
  for (int idle = 0; sent < size && idle < MOST_IDLE_STRIDES;) {
    u32 count = (held < size ? held : size) - sent;
    if (count > 4 * PIECE_BYTES) count = 4 * PIECE_BYTES;
    if (count) {
      send_payload(stub, stub->packed + sent, count);
      sent += count;
      idle = 0;
    } else if (pack_finished(stub->workspace)) {
      break;
    } else {
      u32 made = pack_some(stub->workspace, stub->packed + held, PIECE_BYTES, PACK_STRIDE);
      held += made;
      whole_strides += made < PIECE_BYTES;
      idle++;
    }
  }
  stub->packed_offset = offset;
  stub->packed_held = held;
  if (sent == held && pack_finished(stub->workspace)) return STREAM_ENDED;
  return effort_is_too_high(stub, sent, whole_strides) ? BEGIN_AGAIN : DONE;
}

/* The call number, then D0 to D3 and A0 to A2; the reply is the carry flag, then the same registers. */
static void serve_call(Stub *stub, const u32 *field) {
  Registers *registers = &stub->saved;
  copy_bytes(registers->d, field + 1, 16);
  copy_bytes(registers->a, field + 5, 12);
  stub->reply[0] = os9_call(field[0], registers);
  copy_bytes(stub->reply + 1, registers->d, 16);
  copy_bytes(stub->reply + 5, registers->a, 12);
  stub->reply_size = 32;
}

static int perform(Stub *stub, const Request *request) {
  static const u8 least_size[] = {0, 4, 8, 4, 0, 4, 4, 32, 8, 12, 8, 8};
  const u32 *field = request->field;
  u8 *address = (u8 *)field[0];
  u8 type = request->type;
  if (type < HELLO || type > PACK_READ || request->size < least_size[type - HELLO]) return REFUSED;
  if (type == PACK_BEGIN) return serve_pack_begin(stub, address, field[1]);
  if (type == PACK_READ) return serve_pack_read(stub, field[0], field[1]);
  if (type == HELLO) reply_with(stub, VERSION);
  if (type == WRITE) copy_bytes(address, field + 1, request->size - 4);
  if (type == READ) {
    if (field[1] > 0xffff) return REFUSED;
    serve_read(stub, address, field[1]);
  }
  if (type == BUFFER) {
    stub_lend_buffer(stub, field[0]);
    stub->reply_size = 8;
  }
  if (type == OS9CALL) serve_call(stub, field);
  if (type == CRC32) reply_with(stub, crc32_bulk(stub->crc_table, 0, address, field[1], stub->crc_scratch));
  if (type == MODULES) reply_with(stub, summarise_modules((const u32 *)address, field[1], (u8 *)field[2]));
  return DONE;
}

static int receive_request(Stub *stub, Request *request) {
  static const u8 first = CHECKED_REQUEST;
  u32 check;
  if (!port_receive(stub, request, 4, CHECKED_BYTE_TICKS) || request->size > FRAME_BYTES - 4 ||
      !port_receive(stub, request->field, request->size, CHECKED_BYTE_TICKS) ||
      !port_receive(stub, &check, 4, CHECKED_BYTE_TICKS)) {
    return 0;
  }
  u32 crc = crc32_update(stub->crc_table, 0, &first, 1);
  stub->request_crc = crc32_update(stub->crc_table, crc, (u8 *)request, 4 + request->size);
  return stub->request_crc == check;
}

void checked_serve(Stub *stub) {
  Request *request = (Request *)stub->frame;
  if (!receive_request(stub, request)) {
    port_discard(stub);
    port_send_byte(stub, NAK);
    return;
  }
  u8 type = request->type;
  stub->checked = 1;
  stub->fallback_rate = stub->rate;
  /* The CRC covers the sequence number, so the same CRC means that the host missed the answer. */
  int repeated = stub->can_repeat && stub->request_crc == stub->answered_crc;
  stub->answered_crc = stub->request_crc;
  stub->can_repeat = type != READ && type != PACK_READ && type != BAUDRATE;
  /* Trying a rate would garble a response that had begun. */
  int rate = type == BAUDRATE && request->size >= 4 ? port_choose_rate(stub, request->field[0]) : -1;
  begin_response(stub, request->sequence);
  if (repeated) return end_response(stub);
  stub->reply_size = 0;
  stub->reply_status = perform(stub, request);
  if (type == BAUDRATE) reply_with(stub, port_baud(rate));
  end_response(stub);
  if (stub->reply_status != DONE) return;
  if (type == EXECUTE) stub_execute(stub, request->field[0]);
  if (type == END) stub_end(stub);
  if (rate >= 0) {
    u8 proven = stub->rate;
    port_drain(stub);
    port_set_rate(stub, rate);
    stub->fallback_rate = proven;
  }
}
