// The codecs that come from the platform or a package.
import { nodeBuiltin } from "../core/index.js";

export type Pack = (input: Uint8Array) => Uint8Array;

/** Undefined unless the stream gives exactly `size` bytes. */
export type Unpack = (input: Uint8Array, size: number) => Uint8Array | undefined;

/** Higher levels are much slower, and gain next to nothing on a hunk. */
const ZSTANDARD_LEVEL = 16;
const DEFLATE_LEVEL = 9;
/** With this much spare room, zlib finishes in a single buffer. */
const SPARE_BYTES = 64;

/** Packs as raw deflate, without a zlib header. The kernels unpack it. */
export async function loadDeflate(): Promise<Pack> {
  const zlib = nodeBuiltin<{ deflateRawSync(input: Uint8Array, options: object): Uint8Array }>("zlib");
  if (zlib)
    return (input) => zlib.deflateRawSync(input, { level: DEFLATE_LEVEL, chunkSize: input.length + SPARE_BYTES });
  const { deflateSync } = await import("./portable-deflate.js");
  return (input) => deflateSync(input, { level: DEFLATE_LEVEL });
}

export async function loadZstandardPack(): Promise<Pack> {
  const zstandard = await (await import("@hpcc-js/wasm-zstd")).Zstd.load();
  return (input) => zstandard.compress(input, ZSTANDARD_LEVEL);
}

/** From another package than the packing, since this one unpacks six times as fast but cannot pack. */
export async function loadZstandardUnpack(): Promise<Unpack> {
  const decoder = new (await import("zstddec")).ZSTDDecoder();
  await decoder.init();
  return (input, size) => {
    try {
      const bytes = decoder.decode(input, size);
      return bytes.length === size ? bytes : undefined;
    } catch {
      return undefined;
    }
  };
}
