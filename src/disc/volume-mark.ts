import { decodeLatin1 } from "../../protocol/index.js";

/** The sector of a data track that holds the first volume descriptor, or a CD-i disc's label. */
export const VOLUME_DESCRIPTOR_AT = 16;

const MARKS = ["CD001", "CD-I ", "BEA01", "NSR02", "NSR03", "TEA01"];

/** The five letters that name the kind of volume descriptor at `offset`, if one is there. */
export function volumeMark(bytes: Uint8Array, offset = 0): string | undefined {
  const mark = bytes[offset + 6] === 1 ? decodeLatin1(bytes.subarray(offset + 1, offset + 6)) : "";
  return MARKS.includes(mark) ? mark : undefined;
}
