import type { MemoryRange } from "../stub/stub.js";

export const endOf = ({ address, size }: MemoryRange): number => address + size;
export const between = (address: number, end: number): MemoryRange => ({ address, size: end - address });
export const overlap = (left: MemoryRange, right: MemoryRange): boolean =>
  left.address < endOf(right) && right.address < endOf(left);
export const holds = (range: MemoryRange, address: number): boolean =>
  address >= range.address && address < endOf(range);
