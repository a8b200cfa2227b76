/* Compresses memory on the player. docs/packing.md has the format; protocol/stub/unpack.ts reads it. */
#ifndef PACK_H
#define PACK_H

/* The workspace starts at an even address. It need not be cleared. */
#define PACK_WORKSPACE_BYTES 262144

/* The most that pack_some writes beyond what was wanted. */
#define PACK_SLACK 96

/* For packing and sending in turn: the least time for both together. */
#define PACK_EFFORT_SERIAL 0
/* For packing while the line is busy: the smallest stream that keeps up with it. */
#define PACK_EFFORT_OVERLAPPED 1

/* Starts a stream. The source, of at most 16 MiB, must stay readable. No byte outside it is read. */
void pack_begin(void *workspace, const unsigned char *source, unsigned long length, int effort);

/*
 * Writes the next part of the stream and gives its size, which may be 0. It stops once it has written `wanted` bytes
 * or more, has taken in about `most_input` bytes of the source, or has ended the stream.
 */
unsigned long pack_some(void *workspace, unsigned char *out, unsigned long wanted, unsigned long most_input);

int pack_finished(const void *workspace);

#endif
