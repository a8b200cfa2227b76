import { DiscwireError } from "../../../protocol/index.js";
import { type ByteSource, foldName } from "../../core/index.js";
import { readZip } from "../zip/archive.js";
import { discsAmong, isLitter } from "./find.js";
import type { DiscFolder, OpenDiscOptions } from "./options.js";
import { isOtherFormatName, noDiscIn } from "./other-formats.js";

/** A zip as a folder. */
export interface ZipFolder extends DiscFolder {
  /** Of all of its files. */
  readonly paths: readonly string[];
}

const MOST_NAMED = 10;

export async function zipFolder(source: ByteSource, options: OpenDiscOptions): Promise<ZipFolder> {
  const zip = await readZip(source, options);
  const entries = new Map(zip.entries.map((entry) => [entry.name, entry]));
  const paths = [...entries.keys()].filter((path) => !path.split("/").some(isLitter)).sort();
  const listings = new Map<string, readonly string[]>();
  const list = async (parts: readonly string[]): Promise<readonly string[]> => {
    const prefix = parts.map((part) => `${part}/`).join("");
    if (!listings.has(prefix)) {
      const below = paths.filter((path) => path.startsWith(prefix));
      listings.set(prefix, [...new Set(below.map((path) => path.slice(prefix.length).split("/")[0]!))]);
    }
    return listings.get(prefix)!;
  };
  const open = async (parts: readonly string[]): Promise<ByteSource> => {
    const entry = entries.get(parts.join("/"));
    if (entry) return zip.open(entry);
    throw new DiscwireError("file-missing", `${source.name} holds no file called ${parts.join("/")}.`);
  };
  return { paths, list, open };
}

/** The path of the disc that `options.member` names, or else of the zip's only disc. */
export async function chooseMember(name: string, zip: ZipFolder, options: OpenDiscOptions): Promise<string> {
  const { member } = options;
  if (member !== undefined) {
    const alike = zip.paths.filter((path) => foldName(path) === foldName(member));
    return alike.length === 1 ? alike[0]! : member;
  }
  const found = await discsAmong(zip.paths, zip, options);
  // An archive of scans beside the image does not make the choice unclear.
  const readable = found.filter((path) => !isOtherFormatName(path));
  const discs = readable.length > 0 ? readable : found;
  if (discs.length === 0) throw noDiscIn(name);
  if (discs.length === 1) return discs[0]!;
  // A sheet that cannot be unpacked leaves its tracks looking like discs, so that cause is named first.
  for (const path of discs.slice(0, MOST_NAMED)) await zip.open(path.split("/"));
  const names = discs.slice(0, MOST_NAMED).join(", ") + (discs.length > MOST_NAMED ? " and more" : "");
  throw new DiscwireError("image-ambiguous", `${name} holds ${discs.length} discs: ${names}.`, {
    hint: "Set `member` to one of them.",
    details: { archive: name, member: discs[0]! },
  });
}
