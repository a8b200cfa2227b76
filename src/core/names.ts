import { hex } from "../../protocol/index.js";

/** Control characters, and the marks that reorder a line of text. */
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
const WINDOWS_DEVICE = /^(con|prn|aux|nul|conin\$|conout\$|com[0-9¹²³]|lpt[0-9¹²³]) *(\.|$)/i;
/** File systems allow 255 bytes; the rest is room for a collision or temporary suffix. */
const LONGEST_NAME_BYTES = 220;

/** Text from a disc, player or service, made safe for one line of a terminal. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => {
    const code = character.charCodeAt(0);
    return code > 0xff ? `\\u${hex(code, 4)}` : `\\x${hex(code, 2)}`;
  });
}

function splitExtension(name: string): [stem: string, extension: string] {
  const extension = /(?<=.)\.[^.]{1,8}$/.exec(name)?.[0] ?? "";
  return [name.slice(0, name.length - extension.length), extension];
}

function shorten(name: string): string {
  // No UTF-16 unit takes more than three bytes.
  if (name.length * 3 <= LONGEST_NAME_BYTES) return name;
  const [stem, extension] = splitExtension(name);
  const encoder = new TextEncoder();
  const { read } = encoder.encodeInto(stem, new Uint8Array(LONGEST_NAME_BYTES - encoder.encode(extension).length));
  return stem.slice(0, read) + extension;
}

/** One path component that stays in its folder and is legal on Linux, Windows and macOS. */
export function safeFileName(name: string): string {
  const cleaned = shorten(name.replace(UNPRINTABLE, "_").replace(/[<>:"/\\|?*]/g, "_"));
  const ended = cleaned.replace(/[. ]$/, "_");
  return ended === "" || WINDOWS_DEVICE.test(ended) ? `_${ended}` : ended;
}

/** What two names share if they differ only in case or Unicode form. */
export const foldName = (name: string): string => name.normalize("NFC").toLowerCase();

/** Hands out safe names for one folder that differ even where case and Unicode form are ignored. */
export class UniqueNames {
  readonly #taken = new Set<string>();
  readonly #lastSuffix = new Map<string, number>();

  claim(wanted: string): string {
    const safe = safeFileName(wanted);
    const key = foldName(safe);
    const name = this.#taken.has(key) ? this.#numbered(safe, key) : safe;
    this.#taken.add(name === safe ? key : foldName(name));
    return name;
  }

  #numbered(safe: string, key: string): string {
    const [stem, extension] = splitExtension(safe);
    let suffix = this.#lastSuffix.get(key) ?? 1;
    let name = safe;
    while (this.#taken.has(foldName(name))) name = `${stem}~${++suffix}${extension}`;
    this.#lastSuffix.set(key, suffix);
    return name;
  }
}
