import { concatBytes, decodeLatin1 } from "../../../../protocol/index.js";
import { markedEncoding } from "../../../core/index.js";

/** What programs on Windows write when they do not say. */
const DEFAULT_CODE_PAGE = "windows-1252";
const LONGEST_CHARACTER = 4;

function declaredDecoder(head: Uint8Array): TextDecoder | undefined {
  const declared = /^<\?xml[^>]*encoding=["'](?!utf)([\w-]+)/i.exec(decodeLatin1(head.subarray(0, 100)))?.[1];
  const encoding = markedEncoding(head) ?? declared;
  try {
    return encoding === undefined ? undefined : new TextDecoder(encoding);
  } catch {
    // Only the names depend on it, and no verdict does.
    return undefined;
  }
}

/** The bytes at the end that begin a UTF-8 character without finishing it. */
function unfinishedEnd(bytes: Uint8Array): Uint8Array {
  for (let back = 1; back < LONGEST_CHARACTER && back <= bytes.length; back++) {
    const leadingOnes = Math.clz32(~bytes[bytes.length - back]! << 24);
    if (leadingOnes !== 1) return bytes.slice(bytes.length - (leadingOnes > back ? back : 0));
  }
  return new Uint8Array(0);
}

/** Decodes a DAT piece by piece: by its mark or declaration, else as UTF-8 until that turns out to be wrong. */
export function datDecoder(head: Uint8Array): (bytes: Uint8Array) => string {
  let decoder = declaredDecoder(head);
  const strict = new TextDecoder("utf-8", { fatal: true });
  let carried: Uint8Array = new Uint8Array(0);
  return (piece) => {
    if (decoder) return decoder.decode(piece, { stream: true });
    const bytes = carried.length > 0 ? concatBytes([carried, piece]) : piece;
    carried = unfinishedEnd(bytes);
    try {
      return strict.decode(bytes.subarray(0, bytes.length - carried.length));
    } catch {
      decoder = new TextDecoder(DEFAULT_CODE_PAGE);
      return decoder.decode(bytes, { stream: true });
    }
  };
}
