import { open, stat } from "node:fs/promises";
import { basename } from "node:path";
import { extensionOf, twoDigits } from "../../audio/index.js";
import { createSoundFile, createSoundStream, type SoundWriter } from "../../audio/index.node.js";
import { closable } from "../../core/index.js";
import { onFile } from "../../core/index.node.js";
import type { Cli } from "../cli.js";
import type { Settings } from "./options.js";

export const STANDARD_OUTPUT = "-";

/** In batch mode `trackNN.` goes before the file's name. A name that ends in a slash is a folder. */
export function outputName({ outfile = "", batch, format }: Settings, track: number): string {
  if (outfile === STANDARD_OUTPUT) return outfile;
  const file = outfile.endsWith("/") ? "" : basename(outfile);
  const folder = outfile.slice(0, outfile.length - file.length);
  return `${folder}${batch ? `track${twoDigits(track)}.` : ""}${file || `cdda.${extensionOf(format)}`}`;
}

/** Like the original, it replaces an existing file, and writes straight into a pipe or device. */
export async function openOutput(cli: Cli, name: string, { format }: Settings, samples: number): Promise<SoundWriter> {
  if (name === STANDARD_OUTPUT) return createSoundStream((bytes) => cli.write(bytes), { format, samples });
  const path = cli.path(name);
  const existing = await stat(path).catch(() => undefined);
  if (!existing || existing.isFile()) return createSoundFile(path, { format, samples, force: true });
  const handle = await onFile("write", path, () => open(path, "w"));
  const write = (bytes: Uint8Array): Promise<void> => onFile("write", path, () => handle.writeFile(bytes));
  try {
    return { ...(await createSoundStream(write, { format, samples })), ...closable(() => handle.close()) };
  } catch (error) {
    await handle.close();
    throw error;
  }
}
