/* The CRC-32 of zip. */
#ifndef CRC32_H
#define CRC32_H

#define CRC32_SCRATCH_BYTES 2048

#ifndef __ASSEMBLER__

/* Fills in the table, whose layout is private to crc32_update. */
void crc32_prepare(unsigned long table[256]);

/* Start with a crc of 0. Pass a result back in to go on from it. */
unsigned long crc32_update(const unsigned long *table, unsigned long crc, const unsigned char *bytes,
                           unsigned long length);

/* The same result in a third of the time, for a whole ROM. The scratch memory starts at an even address. */
unsigned long crc32_bulk(const unsigned long *table, unsigned long crc, const unsigned char *bytes,
                         unsigned long length, void *scratch);

#endif
#endif
