// A CHD may hold only its differences from a parent, which it names by that one's overall SHA-1.
import { DiscwireError, decodeLatin1, isDiscwireError } from "../../../../protocol/index.js";
import type { ByteSource } from "../../../core/index.js";
import type { OpenDiscOptions } from "../options.js";
import { extensionOf } from "../sheet/files.js";
import { CHD_MAGIC, HEADER_BYTES, hashesIn } from "./header.js";

async function hashesOf(source: ByteSource): Promise<Partial<ReturnType<typeof hashesIn>>> {
  const bytes = await source.read(0, Math.min(HEADER_BYTES, source.size));
  return decodeLatin1(bytes).startsWith(CHD_MAGIC) ? hashesIn(bytes) : {};
}

/** Of several CHDs, those that are not the parent of another. */
export async function withoutParents(sources: readonly ByteSource[]): Promise<ByteSource[]> {
  const hashes = await Promise.all(sources.map(hashesOf));
  const parents = new Set(hashes.flatMap(({ parentSha1 }) => parentSha1 ?? []));
  return sources.filter((_, at) => !parents.has(hashes[at]!.overallSha1 ?? ""));
}

/** Opens the CHD with that SHA-1 in the same folder. A child that changes nothing has it too, so `children` are passed over. */
export async function findParent(
  sha1: string,
  children: readonly string[],
  options: OpenDiscOptions,
): Promise<ByteSource> {
  const names = ((await options.folder?.list([])) ?? []).filter((name) => extensionOf(name) === ".chd");
  for (const name of names.filter((each) => !children.includes(each)).sort()) {
    options.signal?.throwIfAborted();
    let source: ByteSource | undefined;
    try {
      source = await options.folder!.open([name]);
      const { overallSha1, parentSha1 } = await hashesOf(source);
      if (overallSha1 === sha1 && parentSha1 !== sha1) return source;
    } catch (error) {
      if (!isDiscwireError(error)) throw error;
    }
    await source?.close();
  }
  const message = `${children.at(-1)} needs its parent, a CHD with the SHA-1 ${sha1}, and none beside it has that.`;
  throw new DiscwireError("parent-missing", message, { hint: "Put the parent in the same folder.", details: { sha1 } });
}
