#pragma once
#include "common.h"

#define SYNC_BYTES 12
#define PARITY_AT 2076
#define PARITY_BYTES (SECTOR_BYTES - PARITY_AT)

/** Writes the P and Q parity of a Mode 1 or Mode 2 Form 1 sector in place. */
void write_ecc(u8 *sector);
/** Whether a sector has the parity that the rest of it calls for. */
bool ecc_matches(u8 *sector);
