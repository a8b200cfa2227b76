import { readdir, readFile } from "node:fs/promises";
import { onFile } from "../../core/index.node.js";

const PAGE_FOLDER = new URL("../../../page/", import.meta.url);

/** The page is held in memory by name, so no request can name a file on the disk. */
export async function loadPage(): Promise<Map<string, Uint8Array>> {
  const names = await onFile("read", "the built page", () => readdir(PAGE_FOLDER));
  return new Map(
    await Promise.all(names.map(async (name) => [name, await readFile(new URL(name, PAGE_FOLDER))] as const)),
  );
}
