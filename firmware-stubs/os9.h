/* The few OS-9/68000 calls and constants that the stub uses. */
#ifndef OS9_H
#define OS9_H

typedef unsigned char u8;
typedef unsigned short u16;
typedef unsigned long u32;

/* In MOVEM order. A call takes and returns all but a6 and a7. */
typedef struct {
  u32 d[8];
  u32 a[8];
} Registers;

enum {
  F_EXIT = 0x06,
  F_SLEEP = 0x0a,
  F_SETSYS = 0x27,
  F_SRQMEM = 0x28,
  I_OPEN = 0x84,
  I_READ = 0x89,
  I_WRITE = 0x8a,
  I_GETSTT = 0x8d,
  I_SETSTT = 0x8e,
  I_CLOSE = 0x8f,
};
enum { SS_OPT = 0, SS_READY = 1, SS_DEVNM = 0x0e };
enum { E_NOT_READY = 246 };
enum { MODE_READ = 1, MODE_UPDATE = 3 };

/* Both are in start.S. The first returns nonzero if the call failed. */
int os9_call(u32 number, Registers *registers);
void run_code(u32 address);

#endif
