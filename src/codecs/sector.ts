// A sector's EDC and parity. Their module is small enough to be compiled without waiting, even in a page.
import { SECTOR_MODULE } from "./built/sector.js";
import { moduleBytes } from "./module-bytes.js";

interface SectorExports {
  readonly memory: WebAssembly.Memory;
  start(): number;
  edc(bytes: number, length: number, crc: number): number;
  writeEcc(sector: number): void;
  eccMatches(sector: number): number;
}

interface SectorKernel {
  readonly calls: SectorExports;
  /** The module's own copy of the sector, and the parity within it. */
  readonly sector: Uint8Array;
  readonly parity: Uint8Array;
}

export const SECTOR_BYTES = 2352;
const PARITY_AT = 2076;

let loaded: SectorKernel | undefined;

function load(): SectorKernel {
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(moduleBytes(SECTOR_MODULE)));
  const calls = exports as unknown as SectorExports;
  const sector = new Uint8Array(calls.memory.buffer, calls.start(), SECTOR_BYTES);
  return { calls, sector, parity: sector.subarray(PARITY_AT) };
}

function kernelWith(bytes: Uint8Array): SectorKernel {
  loaded ??= load();
  loaded.sector.set(bytes.length > SECTOR_BYTES ? bytes.subarray(0, SECTOR_BYTES) : bytes);
  return loaded;
}

/** Carries the EDC of earlier bytes, which starts at 0, over more of them. */
export function edcStep(bytes: Uint8Array, previous: number): number {
  let edc = previous;
  for (let at = 0; at < bytes.length; at += SECTOR_BYTES) {
    const { calls, sector } = kernelWith(at === 0 ? bytes : bytes.subarray(at));
    edc = calls.edc(sector.byteOffset, Math.min(SECTOR_BYTES, bytes.length - at), edc);
  }
  return edc >>> 0;
}

/** Writes the P and Q parity of a Mode 1 or Mode 2 Form 1 sector in place. */
export function writeEcc(target: Uint8Array): void {
  const { calls, sector, parity } = kernelWith(target);
  calls.writeEcc(sector.byteOffset);
  target.set(parity, PARITY_AT);
}

export function eccMatches(target: Uint8Array): boolean {
  const { calls, sector } = kernelWith(target);
  return calls.eccMatches(sector.byteOffset) === 1;
}
