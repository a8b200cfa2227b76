import { basename, dirname } from "node:path";
import { sheetsOfParts } from "../images/find.js";
import { listedFolder } from "../images/find.node.js";
import { extensionOf, stemOf } from "../images/sheet/files.js";

/** The files that an earlier conversion to the sheet at `path` wrote beside it. */
export async function oldMembersOf(path: string): Promise<string[]> {
  const [sheet, folder] = [basename(path), listedFolder(dirname(path))];
  const names = await folder.list([]);
  if (extensionOf(sheet) !== ".cue" || !names.includes(sheet)) return [];
  const stem = stemOf(sheet);
  const isOurs = (name: string): boolean =>
    name.startsWith(stem) && /^( \(Track \d\d?\))?\.bin$/.test(name.slice(stem.length));
  const own = [...(await sheetsOfParts([sheet], folder, {})).keys()].filter(isOurs);
  if (own.length === 0) return [];
  const source = await folder.open([sheet]);
  const text = new TextDecoder().decode(await source.read(0, source.size).finally(() => source.close()));
  const textFile = text.includes(`CDTEXTFILE "${stem}.cdt"`) && names.includes(`${stem}.cdt`) ? [`${stem}.cdt`] : [];
  return [...own, ...textFile];
}

/** Those of `names` that no sheet beside `path` uses, other than `path` itself. */
export async function unusedByOthers(path: string, names: readonly string[]): Promise<string[]> {
  if (names.length === 0) return [];
  const folder = listedFolder(dirname(path));
  const others = (await folder.list([])).filter((name) => name !== basename(path));
  const used = await sheetsOfParts(others, folder, {});
  return names.filter((name) => !used.has(name));
}
