/* A boot ROM for MAME's cdimono1: the download subset, and just enough of OS-9 for the stub. port.lua is its UART. */
typedef unsigned char u8;
typedef unsigned short u16;
typedef unsigned long u32;

#define PORT ((volatile struct { u16 waiting, received, send, ticks, ready, exit; } *)0x500000)
#define STATE ((struct { u32 heap, fault_handler, fault_format; } *)0x2000)
#define LONG_AT(address) (*(u32 *)(address))

enum { ROM = 0x400000, ROM_BYTES = 0x80000, LOAD = 0x8000, HEAP = 0x200000, PORT_READY = 0xd15c };
enum { BAD_PATH = 201, UNKNOWN_SERVICE = 208, NOT_FOUND = 216, NOT_READY = 246 };

typedef struct __attribute__((packed, aligned(2))) {
  u32 d[8], a[7];
  u16 status;
  u16 *pc;
} Frame;

void enter_user_state(u32 pc, u32 stack, u32 data);

static u32 receive(int bytes) {
  u32 value = 0;
  while (bytes--) {
    while (!PORT->waiting) continue;
    value = value << 8 | PORT->received;
  }
  return value;
}

static u32 allocate(u32 size) { return (STATE->heap += size) - size; }

void boot(void) {
  while (PORT->ready != PORT_READY) continue;
  PORT->send = 0x01;
  receive(1);
  u8 *pointer = 0;
  for (u8 type = 0; type != 0x08;) {
    if (receive(1) != 0x01) continue;
    type = receive(1);
    if (type == 0x02) pointer = (u8 *)receive(4);
    for (u32 left = type == 0x01 ? receive(2) : 0; left; left--) *pointer++ = receive(1);
    receive(1);
    PORT->send = 0x06;
  }
  STATE->heap = HEAP;
  u32 size = LONG_AT(LOAD + 0x38) + LONG_AT(LOAD + 0x3c);
  u32 data = allocate(size);
  enter_user_state(LOAD + LONG_AT(LOAD + 0x30), data + size, data + 0x8000);
}

void fault(const u16 *frame) {
  STATE->fault_format = frame[3];
  enter_user_state(STATE->fault_handler, 0x7000, 0);
}

static u32 list_modules(u32 *entry) {
  u32 bytes = 0;
  for (u32 module = ROM + 0x400; *(u16 *)module == 0x4afc; module += LONG_AT(module + 4), bytes += 16) {
    *entry++ = module;
    *entry++ = ROM;
    *entry++ = ROM_BYTES;
    *entry++ = 0;
  }
  return bytes;
}

static int perform(u16 call, Frame *frame) {
  u8 *buffer = (u8 *)frame->a[0];
  u16 code = frame->d[1];
  if (call == 0x84) return NOT_FOUND;
  if (call >= 0x89 && (u16)frame->d[0] > 2) return BAD_PATH;
  if (call == 0x06) {
    for (PORT->exit = 1;;) continue;
  } else if (call == 0x0a) {
    for (u16 began = PORT->ticks; (u16)(PORT->ticks - began) < frame->d[0];) continue;
  } else if (call == 0x0e) {
    STATE->fault_handler = frame->a[1] + 4 + ((short *)frame->a[1])[1];
  } else if (call == 0x1a) {
    frame->d[1] = list_modules((u32 *)buffer);
  } else if (call == 0x27) {
    frame->d[2] = PORT->ticks;
  } else if (call == 0x28) {
    frame->a[2] = allocate(frame->d[0]);
  } else if (call == 0x89) {
    for (u32 left = frame->d[1]; left; left--) *buffer++ = receive(1);
  } else if (call == 0x8a) {
    for (u32 left = frame->d[1]; left; left--) PORT->send = *buffer++;
  } else if (call == 0x8d && code == 0) {
    *buffer = 0;
  } else if (call == 0x8d && code == 1) {
    if (!(frame->d[1] = PORT->waiting)) return NOT_READY;
  } else if (call != 0x8e) {
    return UNKNOWN_SERVICE;
  }
  return 0;
}

void system_call(Frame *frame) {
  int error = perform(*frame->pc++, frame);
  frame->status = (frame->status & ~1) | (error != 0);
  if (error) frame->d[1] = error;
}
