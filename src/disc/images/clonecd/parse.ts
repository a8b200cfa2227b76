import { bigEndian, concatBytes, crc16 } from "../../../../protocol/index.js";
import { quoted, type SheetPlace, sheetError, splitLines } from "../sheet/text.js";

/** One `[section]` of a CloneCD control file. Names and keys are in capitals, with single spaces. */
export class CcdSection {
  readonly values = new Map<string, { readonly text: string; readonly place: SheetPlace }>();

  constructor(readonly place: SheetPlace) {}

  text(key: string): string | undefined {
    return this.values.get(key)?.text;
  }

  optionalNumber(key: string): number | undefined {
    const value = this.values.get(key);
    if (!value) return undefined;
    if (/^(-?\d{1,9}|0x[\da-f]{1,7})$/i.test(value.text)) return Number(value.text);
    throw sheetError(value.place, "sheet-syntax", `${key} needs a number, not ${quoted(value.text)}`);
  }

  number(key: string): number {
    const value = this.optionalNumber(key);
    if (value === undefined) throw sheetError(this.place, "sheet-syntax", `this section has no ${key}`);
    return value;
  }
}

/** `Index  01` and `INDEX 1` are the same key. */
const normal = (name: string): string =>
  name
    .trim()
    .toUpperCase()
    .replace(/\s+0*(?=\d)/, " ");

export function parseCcd(sheet: string, text: string): Map<string, CcdSection> {
  const sections = new Map<string, CcdSection>();
  let section: CcdSection | undefined;
  for (const [at, untrimmed] of splitLines(text).entries()) {
    const [line, place] = [untrimmed.trim(), { sheet, line: at + 1 }];
    const equals = line.indexOf("=");
    if (line === "" || line.startsWith(";")) continue;
    if (line.startsWith("[") && line.endsWith("]")) {
      section = new CcdSection(place);
      sections.set(normal(line.slice(1, -1).slice(0, 40)), section);
    } else if (section && equals > 0 && equals < 40) {
      section.values.set(normal(line.slice(0, equals)), { text: line.slice(equals + 1).trim(), place });
    } else throw sheetError(place, "sheet-syntax", `${quoted(line)} is neither a section nor a value`);
  }
  return sections;
}

const PACK_BYTES_WITHOUT_CRC = 16;

/** CloneCD keeps CD-Text packs without their CRCs. */
export function cdTextPacks(section: CcdSection): Uint8Array {
  const entries = [...section.values].filter(([key]) => key.startsWith("ENTRY "));
  return concatBytes(
    entries.flatMap(([, { text, place }]) => {
      const pairs = text.split(/\s+/);
      if (pairs.length < PACK_BYTES_WITHOUT_CRC || !pairs.every((pair) => /^[\da-f]{2}$/i.test(pair))) {
        throw sheetError(place, "sheet-syntax", "a CD-Text entry needs 16 hexadecimal bytes");
      }
      const pack = Uint8Array.from(pairs.slice(0, PACK_BYTES_WITHOUT_CRC), (pair) => Number.parseInt(pair, 16));
      return [pack, bigEndian(crc16(pack, 0) ^ 0xffff, 2)];
    }),
  );
}
