// The part of wasm_simd128.h that the kernels use, for processors whose WebAssembly has no SIMD. The compiler turns
// these vectors into plain numbers.
#pragma once

#define VECTOR(name, lane) typedef lane name __attribute__((vector_size(16)))
VECTOR(v128_t, int32_t);
VECTOR(__i8x16, int8_t);
VECTOR(__u8x16, uint8_t);
VECTOR(__i16x8, int16_t);
VECTOR(__u16x8, uint16_t);
VECTOR(__i32x4, int32_t);
VECTOR(__u32x4, uint32_t);
VECTOR(__i64x2, int64_t);
VECTOR(__u64x2, uint64_t);
VECTOR(__f32x4, float);
VECTOR(__f64x2, double);

#define LANEWISE(type, one, operator, other) ((v128_t)((type)(one) operator(type)(other)))
#define SHUFFLED(type, one, other, ...) ((v128_t)__builtin_shufflevector((type)(one), (type)(other), __VA_ARGS__))

#define wasm_u8x16_const(...) ((v128_t)(__u8x16){__VA_ARGS__})
#define wasm_i16x8_const(...) ((v128_t)(__i16x8){__VA_ARGS__})
#define wasm_i32x4_const(...) ((v128_t){__VA_ARGS__})
#define wasm_i8x16_splat(value) ((v128_t)((__u8x16){0} + (uint8_t)(value)))
#define wasm_i16x8_splat(value) ((v128_t)((__u16x8){0} + (uint16_t)(value)))
#define wasm_i32x4_splat(value) ((v128_t){0} + (int32_t)(value))
#define wasm_i32x4_extract_lane(vector, lane) ((vector)[lane])
#define wasm_i64x2_extract_lane(vector, lane) (((__i64x2)(vector))[lane])

#define wasm_i8x16_add(one, other) LANEWISE(__u8x16, one, +, other)
#define wasm_i8x16_eq(one, other) LANEWISE(__i8x16, one, ==, other)
#define wasm_i8x16_lt(one, other) LANEWISE(__i8x16, one, <, other)
#define wasm_i16x8_add(one, other) LANEWISE(__u16x8, one, +, other)
#define wasm_i16x8_sub(one, other) LANEWISE(__u16x8, one, -, other)
#define wasm_u16x8_lt(one, other) LANEWISE(__u16x8, one, <, other)
#define wasm_i32x4_add(one, other) LANEWISE(__u32x4, one, +, other)
#define wasm_i32x4_sub(one, other) LANEWISE(__u32x4, one, -, other)
#define wasm_i32x4_mul(one, other) LANEWISE(__u32x4, one, *, other)
#define wasm_i32x4_gt(one, other) LANEWISE(v128_t, one, >, other)
#define wasm_f32x4_add(one, other) LANEWISE(__f32x4, one, +, other)

#define wasm_u8x16_shr(vector, bits) ((v128_t)((__u8x16)(vector) >> ((bits) & 7)))
#define wasm_i16x8_shl(vector, bits) ((v128_t)((__u16x8)(vector) << ((bits) & 15)))
#define wasm_u16x8_shr(vector, bits) ((v128_t)((__u16x8)(vector) >> ((bits) & 15)))
#define wasm_i32x4_shl(vector, bits) ((v128_t)((__u32x4)(vector) << ((bits) & 31)))
#define wasm_i32x4_shr(vector, bits) ((vector) >> (int32_t)((bits) & 31))

#define wasm_i8x16_shuffle(...) SHUFFLED(__i8x16, __VA_ARGS__)
#define wasm_i16x8_shuffle(...) SHUFFLED(__i16x8, __VA_ARGS__)
#define wasm_i32x4_shuffle(...) SHUFFLED(v128_t, __VA_ARGS__)
#define wasm_i64x2_shuffle(...) SHUFFLED(__i64x2, __VA_ARGS__)

#define wasm_f32x4_convert_i32x4(vector) ((v128_t)__builtin_convertvector(vector, __f32x4))

INLINE v128_t wasm_v128_load(const void *from) {
  v128_t vector;
  __builtin_memcpy(&vector, from, sizeof vector);
  return vector;
}

INLINE void wasm_v128_store(void *to, v128_t vector) { __builtin_memcpy(to, &vector, sizeof vector); }

INLINE v128_t wasm_v128_load32_lane(const void *from, v128_t vector, int lane) {
  int32_t value;
  __builtin_memcpy(&value, from, sizeof value);
  vector[lane] = value;
  return vector;
}

INLINE v128_t wasm_v128_load32_zero(const void *from) { return wasm_v128_load32_lane(from, (v128_t){0}, 0); }
INLINE v128_t wasm_v128_load32_splat(const void *from) { return wasm_i32x4_splat(wasm_v128_load32_zero(from)[0]); }
INLINE v128_t wasm_v128_load8_splat(const void *from) { return wasm_i8x16_splat(*(const uint8_t *)from); }

INLINE v128_t wasm_v128_load64_splat(const void *from) {
  uint64_t value;
  __builtin_memcpy(&value, from, sizeof value);
  return (v128_t)(__u64x2){value, value};
}

INLINE v128_t wasm_v128_bitselect(v128_t set, v128_t clear, v128_t mask) { return (set & mask) | (clear & ~mask); }

INLINE v128_t wasm_u16x8_max(v128_t one, v128_t other) {
  return wasm_v128_bitselect(other, one, wasm_u16x8_lt(one, other));
}

INLINE v128_t wasm_i16x8_abs(v128_t vector) {
  v128_t signs = (v128_t)((__i16x8)vector >> 15);
  return wasm_i16x8_sub(vector ^ signs, signs);
}

INLINE v128_t wasm_i32x4_abs(v128_t vector) { return wasm_i32x4_sub(vector ^ (vector >> 31), vector >> 31); }

INLINE uint32_t wasm_i8x16_bitmask(v128_t vector) {
  uint32_t mask = 0;
  for (int lane = 0; lane < 16; lane++) mask |= (uint32_t)(((__u8x16)vector)[lane] >> 7) << lane;
  return mask;
}

INLINE v128_t wasm_i8x16_swizzle(v128_t table, v128_t picks) {
  __u8x16 picked = (__u8x16)picks;
  for (int lane = 0; lane < 16; lane++) picked[lane] = picked[lane] < 16 ? ((__u8x16)table)[picked[lane]] : 0;
  return (v128_t)picked;
}

INLINE v128_t wasm_f64x2_convert_low_i32x4(v128_t vector) { return (v128_t)(__f64x2){vector[0], vector[1]}; }

INLINE v128_t wasm_u32x4_extadd_pairwise_u16x8(v128_t vector) {
  return (v128_t)(((__u32x4)vector & 0xffff) + ((__u32x4)vector >> 16));
}

INLINE v128_t wide_products(__u32x4 one, __u32x4 other, int lane) {
  return (v128_t)(__u64x2){(uint64_t)one[lane] * other[lane], (uint64_t)one[lane + 1] * other[lane + 1]};
}

#define wasm_u64x2_extmul_low_u32x4(one, other) wide_products((__u32x4)(one), (__u32x4)(other), 0)
#define wasm_u64x2_extmul_high_u32x4(one, other) wide_products((__u32x4)(one), (__u32x4)(other), 2)
