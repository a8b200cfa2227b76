import { createHash } from "node:crypto";
import { crc32 } from "../../protocol/crc.js";

/** Each game's files, by their names. */
export type DatPlan = Record<string, Record<string, Uint8Array | string>>;

export function hashesOf(content: Uint8Array | string) {
  const bytes = Buffer.from(content);
  const digest = (name: string) => createHash(name).update(bytes).digest("hex");
  return {
    size: bytes.length,
    crc: crc32(bytes).toString(16).padStart(8, "0"),
    md5: digest("md5"),
    sha1: digest("sha1"),
  };
}

export function logiqxDat(games: DatPlan) {
  const rom = ([name, content]: [string, Uint8Array | string]) =>
    `<rom ${Object.entries({ name, ...hashesOf(content) })
      .map(([key, value]) => `${key}="${value}"`)
      .join(" ")}/>`;
  const game = ([name, files]) =>
    `<game name="${name}">${Object.entries<Uint8Array>(files).map(rom).join("\n")}</game>`;
  return `<?xml version="1.0"?>\n<datafile>${Object.entries(games).map(game).join("\n")}</datafile>\n`;
}
