import { SAVE_TARGETS } from "../../pce/index.js";
import { convertPceSaveFile, formatPceSaveFile, mergePceSaveFiles } from "../../pce/index.node.js";
import { type Cli, usageError } from "../cli.js";
import { plural, table } from "../format.js";
import { reportEdit } from "./edit.js";
import { type BramOptions, jobOptions } from "./options.js";

export async function convert(cli: Cli, file: string, out: string, options: BramOptions): Promise<void> {
  const { to: target = "raw" } = options;
  const { title, fileName } = SAVE_TARGETS[target];
  const edit = await convertPceSaveFile(cli.path(file), cli.path(out), jobOptions(cli, options));
  const lines = [`Wrote ${plural(edit.result.length, "save")} to ${out} (${title}; usually named ${fileName}).`];
  reportEdit(cli, out, edit, { fields: { target, entries: edit.result }, lines }, options);
}

export async function merge(cli: Cli, file: string, others: readonly string[], options: BramOptions): Promise<void> {
  const { out, to: target } = options;
  if (target && out === undefined) throw usageError("--to needs --out: an edit keeps the file's own form.");
  const edit = await mergePceSaveFiles(
    cli.path(file),
    others.map((other) => cli.path(other)),
    { ...jobOptions(cli, options), out: out === undefined ? undefined : cli.path(out) },
  );
  const saves = edit.result.map((step) => ({ ...step, source: others[step.source]! }));
  const lines = table(saves.map(({ action, name, source }) => [action, name, source]));
  reportEdit(cli, out ?? file, edit, { fields: { saves }, lines }, options);
}

export async function format(cli: Cli, file: string, options: BramOptions): Promise<void> {
  const edit = await formatPceSaveFile(cli.path(file), jobOptions(cli, options));
  const lines = [`${file} is formatted: ${edit.result} bytes, no saves.`];
  reportEdit(cli, file, edit, { fields: { capacity: edit.result }, lines }, options);
}
