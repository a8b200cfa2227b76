import { checkInteger, concatBytes, DiscwireError, hex, littleEndian } from "../../../protocol/index.js";

const NAME_BYTES = 10;
const SPACE = 0x20;
const BACKSLASH = 0x5c;
const TILDE = 0x7e;
/** JIS X 0201's half-width katakana lie in Unicode in the same order. */
const KATAKANA = { first: 0xa1, last: 0xdf, shift: 0xff61 - 0xa1 } as const;

const isKatakana = (byte: number): boolean => byte >= KATAKANA.first && byte <= KATAKANA.last;

/** A name as text that {@link encodeSaveName} turns back into the same bytes. */
export function decodeSaveName(bytes: Uint8Array): string {
  const characters = Array.from(bytes, (byte) => {
    if (byte >= SPACE && byte <= TILDE && byte !== BACKSLASH) return String.fromCharCode(byte);
    return isKatakana(byte) ? String.fromCharCode(byte + KATAKANA.shift) : `\\x${hex(byte, 2)}`;
  });
  return characters.join("").trimEnd();
}

function byteOf(piece: string, name: string): number {
  if (piece.startsWith("\\x")) return Number.parseInt(piece.slice(2), 16);
  const code = piece.codePointAt(0)!;
  if (code <= TILDE) return code;
  if (isKatakana(code - KATAKANA.shift)) return code - KATAKANA.shift;
  throw new DiscwireError("bram-bad-name", `The name "${name}" holds "${piece}", which the console cannot store.`, {
    hint: "Use ASCII, half-width katakana, or \\xNN for any byte.",
  });
}

export function encodeSaveName(name: string): Uint8Array {
  const pieces = name.match(/\\x[\da-fA-F]{2}|./gsu) ?? [];
  while (pieces.at(-1) === " ") pieces.pop();
  if (pieces.length > NAME_BYTES) {
    throw new DiscwireError(
      "bram-bad-name",
      `The name "${name}" takes ${pieces.length} bytes; a save's name has at most ${NAME_BYTES}.`,
    );
  }
  const bytes = new Uint8Array(NAME_BYTES).fill(SPACE);
  bytes.set(pieces.map((piece) => byteOf(piece, name)));
  return bytes;
}

/** The 12 bytes that HuC's functions take as a name: the id, then the name padded with spaces. @public */
export function hucSaveName(name: string, id = 0): Uint8Array {
  return concatBytes([littleEndian(checkInteger("A save's id", id, 0, 0xffff), 2), encodeSaveName(name)]);
}
