#ifndef MODULES_H
#define MODULES_H

#include "os9.h"

/*
 * For each used entry of a copy of the module directory, writes header bytes 0x04 to 0x17, the module's CRC, and its
 * name with a NUL: at most 56 bytes. Returns the bytes written. It saves the host three round trips a module.
 */
u32 summarise_modules(const u32 *directory, u32 entries, u8 *out);

#endif
