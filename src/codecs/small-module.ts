// The module for work on sectors and samples. It is small enough to be compiled without waiting, even in a page.
import { SMALL_MODULE } from "./built/small.js";
import { SMALL_WITHOUT_SIMD_MODULE } from "./built/small-without-simd.js";
import { hasSimd, moduleBytes } from "./module-bytes.js";

interface Exports {
  readonly memory: { readonly buffer: ArrayBuffer };
  start(): number;
  edc(bytes: number, length: number, crc: number): number;
  writeEcc(sector: number): void;
  eccMatches(sector: number): number;
  swapPairs(bytes: number, length: number): void;
  peak(bytes: number, length: number): number;
  weigh(bytes: number, length: number, firstWeight: number): bigint;
}

export interface SmallModule {
  readonly calls: Exports;
  /** The module's own copy of the bytes, and its address. */
  readonly piece: Uint8Array;
  readonly at: number;
}

/** As in kernels/edc.c. */
const PIECE_BYTES = 16384;
const VECTOR_BYTES = 16;

let loaded: SmallModule | undefined;

function load(): SmallModule {
  const bytes = moduleBytes(hasSimd() ? SMALL_MODULE : SMALL_WITHOUT_SIMD_MODULE);
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(bytes));
  const calls = exports as unknown as Exports;
  const at = calls.start();
  return { calls, at, piece: new Uint8Array(calls.memory.buffer, at, PIECE_BYTES) };
}

/** Copies in up to 16 KiB, and zeros up to the end of the last vector. */
export function smallModuleWith(bytes: Uint8Array): SmallModule {
  loaded ??= load();
  loaded.piece.set(bytes);
  if (bytes.length % VECTOR_BYTES !== 0) loaded.piece.fill(0, bytes.length, bytes.length + VECTOR_BYTES);
  return loaded;
}

/** Passes any number of bytes through the module. `offset` is that of each piece within them. */
export function inPieces(bytes: Uint8Array, use: (module: SmallModule, length: number, offset: number) => void): void {
  for (let offset = 0; offset < bytes.length; offset += PIECE_BYTES) {
    const piece = bytes.length > PIECE_BYTES ? bytes.subarray(offset, offset + PIECE_BYTES) : bytes;
    use(smallModuleWith(piece), piece.length, offset);
  }
}
