/* The full stub's main loop, and the work that both kinds of frame share. */
#include "stub.h"

_Static_assert(sizeof(Stub) <= DATA_BYTES, "the module asks for too small a data area");

void copy_bytes(void *to, const void *from, u32 count) {
  u8 *out = to;
  const u8 *in = from;
  while (count--) *out++ = *in++;
}

/* Results are left in stub->scratch. */
int stub_call(Stub *stub, u32 number, u32 d0, u32 d1, const void *a0) {
  stub->scratch.d[0] = d0;
  stub->scratch.d[1] = d1;
  stub->scratch.a[0] = (u32)a0;
  return os9_call(number, &stub->scratch);
}

/* One buffer of the largest size serves every request, so a host that asks again and again leaks nothing. */
void stub_lend_buffer(Stub *stub, u32 size) {
  for (u32 wanted = 0x10000; !stub->buffer && wanted >= 0x1000; wanted >>= 2) {
    if (stub_call(stub, F_SRQMEM, wanted, 0, 0)) continue;
    stub->buffer = (u8 *)stub->scratch.a[2];
    stub->buffer_size = wanted;
  }
  /* A system that lends nothing leaves no room for packing either, so the packed stream's memory is free. */
  if (!stub->buffer && !stub->workspace) {
    stub->buffer = stub->packed;
    stub->buffer_size = MOST_PACKED_BYTES;
  }
  stub->reply[0] = size < stub->buffer_size ? size : stub->buffer_size;
  stub->reply[1] = (u32)stub->buffer;
}

void stub_execute(Stub *stub, u32 address) {
  stub->owes = OWES_CLASSIC;
  run_code(address);
  port_send_byte(stub, EM);
}

void stub_end(Stub *stub) {
  port_drain(stub);
  stub_call(stub, F_EXIT, 0, 0, 0);
}

static void serve(Stub *stub) {
  for (;;) {
    stub->owes = OWES_NOTHING;
    if (stub->fallback_rate != stub->rate && !port_wait(stub, NEW_RATE_TICKS)) port_set_rate(stub, stub->fallback_rate);
    u8 first = stub->next_byte ? stub->next_byte : port_next_byte(stub);
    stub->next_byte = 0;
    if (first == CHECKED_REQUEST) {
      checked_serve(stub);
    } else if (first == SOH) {
      classic_serve(stub);
    } else if (stub->checked) {
      /* This is the rest of a damaged frame, whose data must not be searched for classic requests. */
      port_discard(stub);
      port_send_byte(stub, NAK);
    }
  }
}

void stub_start(Stub *stub, int inherited_paths) {
  for (u32 *word = (u32 *)stub; word < stub->crc_table;) *word++ = 0;
  crc32_prepare(stub->crc_table);
  if (!find_host(stub, inherited_paths)) stub_call(stub, F_EXIT, 0, 0, 0);
  serve(stub);
}

void stub_recover(Stub *stub) {
  if (stub->owes == OWES_CHECKED) {
    checked_report_fault(stub);
  } else {
    port_discard(stub);
    port_send_byte(stub, CAN);
  }
  serve(stub);
}
