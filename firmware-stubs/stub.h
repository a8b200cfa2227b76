/* The full stub's state, and what its parts offer each other. docs/stub-protocol.md describes the wire. */
#ifndef STUB_H
#define STUB_H

#include "crc32.h"
#include "os9.h"
#include "pack.h"

enum { SOH = 0x01, ACK = 0x06, DLE = 0x10, CAN = 0x14, NAK = 0x15, EM = 0x19 };
enum { CHECKED_REQUEST = 0xd6, CHECKED_RESPONSE = 0xd9 };

enum {
  FRAME_BYTES = 1040,
  REPLY_BYTES = 64,
  MOST_PACKED_BYTES = 4096,
  /* Small enough for a driver's queue, so that the next piece is packed while this one is sent. */
  PIECE_BYTES = 32,
};

/* In ticks of 10 ms. */
enum { QUIET_TICKS = 6, CHECKED_BYTE_TICKS = 16, CLASSIC_BYTE_TICKS = 100, NEW_RATE_TICKS = 200 };

/* Which answer a host is owed if the work in hand ends in a bus error. */
enum { OWES_NOTHING, OWES_CLASSIC, OWES_CHECKED };

/* What port_poll gives where the driver does not say how much input is waiting. */
enum { CANNOT_TELL = -1 };

/* Two path numbers. */
typedef struct {
  u16 input, output;
} Port;

typedef struct {
  Registers scratch;
  Port port;
  u8 options[128];
  u8 rate;          /* an index into the table of rates */
  u8 fallback_rate; /* differs from `rate` until a good frame proves the new one */
  u8 owes;
  u8 checked; /* the last good frame was a checked one */

  u8 *buffer;
  u32 buffer_size;

  /* Classic frames. */
  Registers saved;
  u8 *address;
  u16 register_mask; /* nonzero while the saved registers are the data area */
  u16 register_offset;
  u8 sum;
  u8 next_byte; /* a frame's first byte that came in place of an ACK, or 0 */

  /* Checked frames. */
  u32 request_crc, answered_crc, response_crc;
  u16 response_size, reply_size;
  u8 reply_status;
  u8 can_repeat;
  u32 reply[REPLY_BYTES / 4];

  /* The part of the packed stream that the host may still ask for. */
  void *workspace;
  u32 packed_offset;
  u16 packed_held;
  u8 packing;

  /* How the thorough packer keeps up. The lag is in byte times, against what the quick one would have needed. */
  u8 is_thorough;
  u32 frame_began;
  long lag;

  u32 crc_table[256];
  u32 crc_scratch[CRC32_SCRATCH_BYTES / 4];
  u32 frame[FRAME_BYTES / 4];
  u8 packed[MOST_PACKED_BYTES + PIECE_BYTES + PACK_SLACK];
} Stub;

/* find-host.c. It returns with the first byte of a frame in next_byte, or fails if the player has no port. */
int find_host(Stub *stub, int inherited_paths);

/* effort.c */
int effort_choose(Stub *stub);
void effort_begin_frame(Stub *stub);
int effort_is_too_high(Stub *stub, u32 sent, u32 whole_strides);

/* port.c */
int port_prepare(Stub *stub);
void port_pause(Stub *stub, int ticks);
int port_poll(Stub *stub);
int port_wait(Stub *stub, int ticks);
int port_receive(Stub *stub, void *bytes, u32 count, int ticks);
u8 port_next_byte(Stub *stub);
void port_discard(Stub *stub);
void port_send(Stub *stub, const void *bytes, u32 count);
void port_send_byte(Stub *stub, u8 byte);
void port_drain(Stub *stub);
int port_choose_rate(Stub *stub, u32 wanted);
u32 port_baud(int rate);
int port_set_rate(Stub *stub, int rate);

/* stub.c */
int stub_call(Stub *stub, u32 number, u32 d0, u32 d1, const void *a0);
void stub_lend_buffer(Stub *stub, u32 size);
void stub_execute(Stub *stub, u32 address);
void stub_end(Stub *stub);
void copy_bytes(void *to, const void *from, u32 count);

/* classic.c and checked.c: each serves one frame whose first byte has been read. */
void classic_serve(Stub *stub);
void checked_serve(Stub *stub);
void checked_report_fault(Stub *stub);

#endif
