import { decodeLatin1 } from "../../protocol/index.js";

const strictUtf8 = new TextDecoder("utf-8", { fatal: true });

/** The encoding that a byte-order mark declares, or that the zero bytes of unmarked UTF-16 give away. */
export function markedEncoding(bytes: Uint8Array): "utf-8" | "utf-16le" | "utf-16be" | undefined {
  const [first, second, third, fourth] = bytes;
  if (first === 0xef && second === 0xbb && third === 0xbf) return "utf-8";
  if ((first === 0xff && second === 0xfe) || (first && second === 0 && fourth === 0)) return "utf-16le";
  return (first === 0xfe && second === 0xff) || (first === 0 && second && third === 0) ? "utf-16be" : undefined;
}

/** Text as editors save it: UTF-8 or UTF-16, with or without a mark. */
export function decodeMarkedText(bytes: Uint8Array): string {
  return new TextDecoder(markedEncoding(bytes) ?? "utf-8").decode(bytes);
}

export function decodeStrictUtf8(bytes: Uint8Array): string | undefined {
  try {
    return strictUtf8.decode(bytes);
  } catch {
    return undefined;
  }
}

/** For text that does not say its encoding, and that older programs wrote in Latin-1. */
export function decodeUtf8OrLatin1(bytes: Uint8Array): string {
  return decodeStrictUtf8(bytes) ?? decodeLatin1(bytes);
}
