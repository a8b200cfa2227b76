// The large module that is built from the C in kernels/, where each function is described. Every thread has one copy.
import { hasSimd, moduleBytes } from "./module-bytes.js";

/** A place in the module's memory. */
export type Address = number;
/** C's `bool`. */
type Flag = 0 | 1;

interface Exports {
  readonly memory: { readonly buffer: ArrayBuffer };
  area(number: number): Address;
  areEqual(one: Address, other: Address, length: number): Flag;
  swapPairs(bytes: Address, length: number): void;
  hunkCrc(bytes: Address, length: number): number;
  splitFrames(frames: Address, count: number, sectors: Address, subcode: Address): void;
  joinFrames(frames: Address, count: number, sectors: Address, subcode: Address): void;
  stripSectors(sectors: Address, count: number, flags: Address): void;
  restoreSectors(sectors: Address, count: number, flags: Address): void;
  surveyData(bytes: Address, length: number): Address;
  estimateAsSound(bytes: Address, length: number): number;
  encodeLzma(input: Address, length: number, output: Address): number;
  decodeLzma(input: Address, length: number, output: Address, outputLength: number): Flag;
  inflate(
    state: Address,
    input: Address,
    stop: number,
    output: Address,
    filled: number,
    goal: number,
    is64: number,
  ): number;
  inflateWhole(input: Address, length: number, output: Address, size: number): Flag;
  flacHeader(): Address;
  readFlacHeader(frame: Address, length: number, channels: number, bits: number): Flag;
  decodeFlacFrame(frame: Address, length: number, channels: number, bits: number, pcm: Address, most: number): number;
  encodeFlacFrame(
    pcm: Address,
    samples: number,
    channels: number,
    bits: number,
    rate: number,
    number: number,
    frame: Address,
  ): number;
}

/** The size of each area. A kernel trusts its caller to stay within them, and distrusts only the bytes. */
export const AREA_BYTES = 1 << 20;
/** Decoding uses the first four and encoding the rest, so that an encoder can decode its own result. */
const AREAS = ["packed", "unpacked", "sectors", "subcode", "source", "stripped", "rest", "result", "best"] as const;

export class Kernels {
  /** The areas through which bytes pass. They are shared, so they hold nothing across an `await`. */
  readonly at: Readonly<Record<(typeof AREAS)[number], Address>>;
  readonly memory: Uint8Array;

  constructor(readonly calls: Exports) {
    this.memory = new Uint8Array(calls.memory.buffer);
    this.at = Object.fromEntries(AREAS.map((name, number) => [name, calls.area(number)])) as Kernels["at"];
  }

  /** The module's own bytes, not a copy. */
  view(address: Address, length: number): Uint8Array {
    return this.memory.subarray(address, address + length);
  }
}

let loading: Promise<Kernels> | undefined;

async function load(): Promise<Kernels> {
  const base64 = hasSimd()
    ? (await import("./built/large.js")).LARGE_MODULE
    : (await import("./built/large-without-simd.js")).LARGE_WITHOUT_SIMD_MODULE;
  const { instance } = await WebAssembly.instantiate(moduleBytes(base64));
  return new Kernels(instance.exports as unknown as Exports);
}

export function loadKernels(): Promise<Kernels> {
  loading ??= load();
  return loading;
}
