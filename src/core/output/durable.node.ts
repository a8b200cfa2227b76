// Small writes and waits that make an order of events hold even when the power fails.
import { closeSync, openSync } from "node:fs";
import { onFile } from "../file-errors.node.js";
import { move } from "./exchange.node.js";
import { flushDescriptor, StagedFile } from "./staged-file.node.js";

async function flush(path: string, flags: string): Promise<void> {
  const descriptor = openSync(path, flags);
  try {
    await flushDescriptor(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** `shown` is the path that the user knows. */
export function flushFile(path: string, shown: string): Promise<void> {
  // Windows flushes only what is open for writing. Elsewhere, the file's mode may not allow that.
  return onFile("write", shown, () => flush(path, process.platform === "win32" ? "r+" : "r"));
}

/** Windows and some shares cannot flush a folder, so a failure is passed over. */
export function flushFolder(path: string): Promise<void> {
  return flush(path, "r").catch(() => {});
}

/** Writes `text` as `draft`, then renames that to `path`, which is so never half written. */
export async function putText(
  { draft, path, shown }: { readonly draft: string; readonly path: string; readonly shown: string },
  text: string,
  isDurable: boolean,
): Promise<void> {
  const file = new StagedFile(shown, draft, {});
  try {
    await file.append(text);
    if (isDurable) await file.flush();
    file.finish();
  } finally {
    file.abandon();
  }
  move(draft, path, shown);
}
