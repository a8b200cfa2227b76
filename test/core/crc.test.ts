import { expect, test } from "vitest";
import { encodeLatin1 } from "../../protocol/bytes.js";
import { crc16, crc24, crc32 } from "../../protocol/crc.js";

const digits = encodeLatin1("123456789");

test("each CRC gives its published check value", () => {
  expect(crc32(digits)).toBe(0xcbf43926);
  expect(crc16(digits, 0xffff)).toBe(0x29b1);
  expect(crc24(digits, 0xffffff) ^ 0xffffff).toBe(0x200fa5);
});

test("CRC-32 goes on from an earlier result", () => {
  expect(crc32(digits.subarray(5), crc32(digits.subarray(0, 5)))).toBe(0xcbf43926);
});
