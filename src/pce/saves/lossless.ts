import { equalBytes } from "../../../protocol/index.js";
import { isBlank, PceSaveFile } from "./save-file.js";

const entriesOf = ({ ram }: PceSaveFile): Uint8Array[] =>
  ram.list().map((entry) => ram.exportEntry(entry, { allowDamaged: true }));

/** Whether the save file `newer` has every save of `older`, and whatever lies after that one's backup RAM. */
export async function holdsAllOf(newer: Uint8Array, older: Uint8Array): Promise<boolean> {
  const [after, before] = [await PceSaveFile.parse(newer), await PceSaveFile.parse(older)];
  const kept = entriesOf(after);
  const keepsExtra = isBlank(before.extra) || equalBytes(before.extra, after.extra);
  return keepsExtra && entriesOf(before).every((entry) => kept.some((other) => equalBytes(other, entry)));
}
