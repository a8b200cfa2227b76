// The memory through which the large module's callers pass bytes.
#include "common.h"

#define AREAS 9

static _Alignas(16) u8 areas[AREAS][AREA_BYTES + SLACK];

EXPORT("area") u8 *area(u32 number) { return areas[number]; }

EXPORT("areEqual") bool are_equal(const u8 *one, const u8 *other, u32 length) {
  return equal_length(one, other, length) == length;
}
