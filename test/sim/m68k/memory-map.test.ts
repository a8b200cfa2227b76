import { expect, test } from "vitest";
import { MemoryMap } from "../../../sim/m68k/memory-map.js";

test("a ROM may end anywhere, with a device straight after it", () => {
  const memory = new MemoryMap();
  memory.addRom(0x180000, new Uint8Array(0x7fc00).fill(0x11));
  memory.addDevice(0x1ffc00, 2, { read: () => 0x2222, write: () => false });
  expect(memory.read16(0x1ffbfe)).toBe(0x1111);
  expect(memory.read32(0x1ffbfe)).toBe(0x11112222);
  expect(() => memory.read8(0x1ffc02)).toThrow("Bus error at $1ffc02");
  expect(() => memory.write8(0x1ffc00, 0)).toThrow("Bus error at $1ffc00");
});

test("a device sees unsigned addresses and values", () => {
  const memory = new MemoryMap();
  const writes: number[][] = [];
  memory.addDevice(0x80002000, 0x100, { read: (address) => address, write: (...access) => writes.push(access) > 0 });
  memory.write8(0x80002019 | 0, -1);
  memory.write32(0x80002020, -2);
  expect(writes).toEqual([
    [0x80002019, 1, 0xff],
    [0x80002020, 4, 0xfffffffe],
  ]);
  expect([memory.read32(0x80002010), memory.read8(0x80002013)]).toEqual([0x80002010, 0x13]);
});

test("writes to a ROM are dropped, or fault if it says so", () => {
  const memory = new MemoryMap();
  memory.addRom(0, Uint8Array.of(1, 2));
  memory.addRom(2, Uint8Array.of(3, 4), { writes: "fault" });
  memory.write16(0, 0);
  expect(() => memory.write16(2, 0)).toThrow("Bus error");
  expect(memory.read32(0)).toBe(0x01020304);
});

test("the same bytes can be mapped twice, but two regions cannot share an address", () => {
  const memory = new MemoryMap();
  const bytes = new Uint8Array(16);
  memory.addRam(0, bytes);
  memory.addRam(0x1000000, bytes);
  memory.writeBytes(1, Uint8Array.of(7, 8));
  expect(memory.readBytes(0x1000000, 3)).toEqual(Uint8Array.of(0, 7, 8));
  expect(() => memory.addRam(14, bytes)).toThrow("overlaps");
});
