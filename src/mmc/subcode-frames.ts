import { concatBytes, toBcd, u16be } from "../../protocol/index.js";
import type { CdSubcodeForm } from "../../protocol/mmc/index.js";
import {
  decodeSubcodeQ,
  encodeSubcodeQ,
  RAW_SUBCODE_BYTES,
  SUBCODE_Q_BYTES,
  type SubcodeQ,
  subcodeQOfRaw,
} from "../disc/index.js";

const FORMATTED_Q_BYTES = 16;
const CRC_AT = 10;
/** No drive's subcode is further than this from the sector that it comes with. */
export const FARTHEST_SKEW = 10;

export function chunksOf(bytes: Uint8Array, size: number): Uint8Array[] {
  return Array.from({ length: Math.floor(bytes.length / size) }, (_, index) =>
    bytes.subarray(index * size, (index + 1) * size),
  );
}

/** Formatted Q may lack its CRC, and may be binary. Its address, which must be near the sector's, shows which. */
function restoreFormatted(q: Uint8Array, address: number): Uint8Array {
  if (u16be(q, CRC_AT) !== 0 && decodeSubcodeQ(q)) return q;
  const asBinary = q.map((byte, at) => (at > 0 && byte < 100 ? toBcd(byte) : byte));
  const plain = u16be(q, CRC_AT) === 0 ? decodeSubcodeQ(q, { checkCrc: false }) : undefined;
  if (plain && plain.kind !== "position") return encodeSubcodeQ(plain);
  // A CRC that is there was made over the BCD form.
  asBinary.set(q.subarray(CRC_AT), CRC_AT);
  const converted = decodeSubcodeQ(asBinary, { checkCrc: u16be(q, CRC_AT) !== 0 });
  const distance = (frame: SubcodeQ | undefined): number =>
    frame?.kind === "position" ? Math.abs(frame.address - address) : Infinity;
  const nearer = distance(converted) < distance(plain) ? converted : plain;
  return nearer && distance(nearer) <= FARTHEST_SKEW ? encodeSubcodeQ(nearer) : q;
}

/** The standard 12-byte Q frames in the subcode stream of a read that began at `start`. */
export function qFramesOf(subcode: Uint8Array, form: CdSubcodeForm, start: number): Uint8Array {
  if (form !== "q") return concatBytes(chunksOf(subcode, RAW_SUBCODE_BYTES).map(subcodeQOfRaw));
  return concatBytes(
    chunksOf(subcode, FORMATTED_Q_BYTES).map((q, index) =>
      restoreFormatted(q.subarray(0, SUBCODE_Q_BYTES), start + index),
    ),
  );
}

/** How far each sound position frame's own address lies from that of the sector that it came with. */
export function skewsOf(frames: Uint8Array, start: number): number[] {
  return chunksOf(frames, SUBCODE_Q_BYTES).flatMap((bytes, index) => {
    const frame = decodeSubcodeQ(bytes);
    return frame?.kind === "position" ? [frame.address - start - index] : [];
  });
}
