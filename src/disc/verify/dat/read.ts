import type { ByteSource, WorkOptions } from "../../../core/index.js";
import type { Dat } from "./dat.js";

/**
 * Reads a DAT in Logiqx XML, one of MAME's lists, clrmamepro's text, or a zip of these. Several are read as one. A DTD
 * is never fetched. The caller still closes the sources.
 * @public
 */
export async function readDat(source: ByteSource | readonly ByteSource[], options: WorkOptions = {}): Promise<Dat> {
  // The parsers are large, and most programs never need them.
  const { parseDats } = await import("./parse.js");
  return await parseDats([source].flat(), options);
}
