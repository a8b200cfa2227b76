import { decodeLatin1 } from "../../../protocol/index.js";
import { decodeStrictUtf8, type Warning } from "../../core/index.js";
import { decodeWith } from "../images/sheet/text.js";

const REPLACEMENT = "\ufffd";

/** Reads names whose bytes do not say their code page. What fits none is read as ISO 8859-1, which loses no byte. */
export class NameDecoder {
  constructor(
    private readonly encoding: string | undefined,
    private readonly warn: (warning: Warning) => void = () => {},
  ) {
    // A misspelt encoding is refused even where it turns out not to be needed.
    if (encoding !== undefined) decodeWith(encoding, new Uint8Array(0));
  }

  /** ISO 9660 allows only ASCII, and discs from outside the West hold their own code page in spite of that. */
  readonly plain = (bytes: Uint8Array): string =>
    ascii(bytes) ?? this.#inCodePage(bytes) ?? decodeStrictUtf8(bytes) ?? this.#assumed(bytes);

  /** Rock Ridge has the bytes of a Unix system's names, which are mostly UTF-8. */
  readonly unix = (bytes: Uint8Array): string =>
    decodeStrictUtf8(bytes) ?? this.#inCodePage(bytes) ?? this.#assumed(bytes);

  /** Without a warning. The Green Book prescribes ISO 8859-1. */
  readonly orLatin1 = (bytes: Uint8Array): string => ascii(bytes) ?? this.#inCodePage(bytes) ?? decodeLatin1(bytes);

  #inCodePage(bytes: Uint8Array): string | undefined {
    const text = this.encoding === undefined ? undefined : decodeWith(this.encoding, bytes);
    return text?.includes(REPLACEMENT) ? undefined : text;
  }

  #assumed(bytes: Uint8Array): string {
    const text = decodeLatin1(bytes);
    const tried = this.encoding === undefined ? "not Unicode" : `neither Unicode nor ${this.encoding}`;
    this.warn({
      code: "names-encoding-assumed",
      message: `Some names on the disc, such as "${text}", are ${tried}, and were read as ISO 8859-1.`,
      hint: "If they look wrong, set `encoding` to their code page, such as shift_jis.",
    });
    return text;
  }
}

function ascii(bytes: Uint8Array): string | undefined {
  for (let at = 0; at < bytes.length; at++) if (bytes[at]! > 0x7f) return undefined;
  return String.fromCharCode.apply(null, bytes as unknown as number[]);
}

/** Big-endian UTF-16, as in Joliet and UDF. */
export function decodeUtf16(bytes: Uint8Array): string {
  const units: number[] = [];
  for (let at = 0; at + 1 < bytes.length; at += 2) units.push((bytes[at]! << 8) | bytes[at + 1]!);
  return String.fromCharCode(...units).replace(/\p{Surrogate}/gu, REPLACEMENT);
}
