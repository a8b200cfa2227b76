import { basename } from "node:path";
import { extensionOf, twoDigits } from "../../audio/index.js";
import type { Settings } from "./options.js";

export const STANDARD_OUTPUT = "-";

/** In batch mode `trackNN.` goes before the file's name. A name that ends in a slash is a folder. */
export function outputName({ outfile = "", batch, format }: Settings, track: number): string {
  if (outfile === STANDARD_OUTPUT) return outfile;
  const file = outfile.endsWith("/") ? "" : basename(outfile);
  const folder = outfile.slice(0, outfile.length - file.length);
  return `${folder}${batch ? `track${twoDigits(track)}.` : ""}${file || `cdda.${extensionOf(format)}`}`;
}
