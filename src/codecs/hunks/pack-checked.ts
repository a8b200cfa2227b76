// Decides whether a packed hunk may go into a file: only if the reader's own code gives back the very same bytes.
import { loadDeflate, loadZstandardPack } from "../libraries.js";
import { HunkPacker, type Packing } from "./pack.js";
import { loadHunkTools, usesZstandard } from "./tools.js";
import { HunkUnpacker, type PackedHunk } from "./unpack.js";

export interface PackJob {
  readonly hunkBytes: number;
  readonly codecs: readonly string[];
  /** For each hunk, whether it is of an audio track. */
  readonly isSound: readonly boolean[];
}

/**
 * Packs hunks into `output`, which has the size of `input`. The list ends before the first hunk that fails its check.
 * A hunk that equals the one before it has that one's place.
 */
export async function packHunks(job: PackJob, input: Uint8Array, output: Uint8Array): Promise<Required<PackedHunk>[]> {
  const { hunkBytes, codecs } = job;
  const zstandard = codecs.some(usesZstandard) ? await loadZstandardPack() : undefined;
  const tools = { ...(await loadHunkTools(codecs)), deflate: await loadDeflate(), zstandard };
  const { at, calls, memory } = tools.kernels;
  const [packer, unpacker] = [new HunkPacker(tools, hunkBytes, codecs), new HunkUnpacker(tools, hunkBytes)];
  const isUnpacked = (): boolean => calls.areEqual(at.source, at.unpacked, hunkBytes) === 1;
  const comesBack = ({ codec, bytes }: Packing): boolean => unpacker.unpack(codec, bytes) && isUnpacked();
  const hunks: Required<PackedHunk>[] = [];
  for (const [index, isSound] of job.isSound.entries()) {
    memory.set(input.subarray(index * hunkBytes, (index + 1) * hunkBytes), at.source);
    const previous = hunks.at(-1);
    if (previous && isUnpacked()) {
      hunks.push(previous);
      continue;
    }
    const packing = packer.pack(isSound);
    if (!comesBack(packing)) break;
    const offset = previous ? previous.offset + previous.length : 0;
    output.set(packing.bytes, offset);
    hunks.push({
      codec: packing.codec,
      offset,
      length: packing.bytes.length,
      crc: calls.hunkCrc(at.source, hunkBytes),
    });
  }
  return hunks;
}
