// Being replaced by ./output/. Use FileSet, createOutputFile or writeOutputFile.

import type { WriteOptions } from "./output/permission.node.js";
import { checkIsFile, fileExists, lookAt } from "./output/places.node.js";

export async function checkReplaceable(path: string, { force = false }: WriteOptions = {}): Promise<void> {
  const existing = lookAt(path);
  if (!existing) return;
  checkIsFile(path, existing);
  if (!force) throw fileExists(path);
}
