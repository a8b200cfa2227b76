import { basename, dirname, join } from "node:path";
import { checkReplaceable, createOutputFile, ensureFolder, type OutputFile } from "../../core/index.node.js";
import type { Disc } from "../disc.js";
import { planConversion } from "./convert.js";
import type { ConversionOptions } from "./target.js";

/** Options of {@link convertDisc}. */
export interface ConvertDiscOptions extends ConversionOptions {
  /** Replace files that are already there. */
  readonly force?: boolean;
}

/** What {@link convertDisc} wrote. */
export interface ConvertDiscResult {
  readonly files: readonly { readonly path: string; readonly size: number }[];
  /** What the format cannot hold, as phrases. */
  readonly losses: readonly string[];
}

/** Writes a disc as BIN/CUE or ISO, by the extension of `path`. No file gets its name until all are complete. */
export async function convertDisc(
  disc: Disc,
  path: string,
  options: ConvertDiscOptions = {},
): Promise<ConvertDiscResult> {
  const { force = false } = options;
  const conversion = await planConversion(disc, basename(path), options);
  const files = conversion.files.map(({ name, size }) => ({ path: join(dirname(path), name), size }));
  for (const file of files.toReversed()) await checkReplaceable(file.path, { force });
  ensureFolder(dirname(path));
  const outputs: OutputFile[] = [];
  try {
    for (const [at, file] of conversion.files.entries()) {
      outputs.push(await createOutputFile(files[at]!.path, { force }));
      for await (const chunk of file.chunks()) {
        await outputs[at]!.write(chunk);
      }
    }
    // New files can be made again, but those that are replaced may have been the source.
    for (const output of outputs) await output.commit();
  } finally {
    await Promise.all(outputs.map((output) => output.close()));
  }
  const losses = conversion.losses();
  for (const loss of losses)
    options.onWarning?.({ code: "convert-loss", message: `${basename(path)} cannot hold ${loss}.` });
  return { files, losses };
}
