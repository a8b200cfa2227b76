import { readdir, realpath } from "node:fs/promises";
import { dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { DiscwireError } from "../../../protocol/index.js";
import type { ByteSource } from "../../core/index.js";
import { fileSource, onFile } from "../../core/index.node.js";
import type { Disc } from "../disc.js";
import type { ImageParts } from "./image-disc.js";
import { openSources } from "./open.js";
import type { DiscFolder, OpenDiscOptions } from "./options.js";

/** Options of {@link openDiscFile}. */
export interface OpenDiscFileOptions extends Omit<OpenDiscOptions, "folder"> {
  /** Lets a sheet use symbolic links in its folder that lead out of it. */
  readonly followLinks?: boolean;
}

function isWithin(folder: string, path: string): boolean {
  const route = relative(folder, path);
  return route.split(sep)[0] !== ".." && !isAbsolute(route);
}

/** An archive can bring a link along with a sheet, so a link may lead only to where the given file really is. */
async function checkStaysInside(path: string, given: string): Promise<void> {
  const [real, ...homes] = await onFile("open", path, () =>
    Promise.all([realpath(path), realpath(dirname(given)), realpath(given).then(dirname)]),
  );
  if (homes.some((home) => isWithin(home, real))) return;
  throw new DiscwireError("file-outside-folder", `${path} is a link that leads out of the sheet's folder.`, {
    hint: "If you made that link, add --follow-links.",
    details: { path },
  });
}

function folderAround(given: string, followLinks: boolean, opened: string[]): DiscFolder {
  return {
    list: (parts: readonly string[]) => readdir(join(dirname(given), ...parts)).catch(() => []),
    async open(parts: readonly string[]): Promise<ByteSource> {
      const path = join(dirname(given), ...parts);
      if (!followLinks) await checkStaysInside(path, given);
      opened.push(resolve(path));
      return fileSource(path);
    },
  };
}

async function readChdOnThreads(source: ByteSource, options: OpenDiscOptions): Promise<ImageParts> {
  const [{ readChd }, { HunkPool }] = await Promise.all([import("./chd/chd.js"), import("./chd/pool.node.js")]);
  const pool = new HunkPool();
  return { ...(await readChd(source, options, pool.run)), release: () => pool.close() };
}

/** Opens an image on disk, which is recognised by its content. A sheet finds its files, and a `.bin` its sheet. */
export async function openDiscFile(path: string, options: OpenDiscFileOptions = {}): Promise<Disc> {
  const sourceFiles = [resolve(path)];
  const folder = folderAround(path, options.followLinks ?? false, sourceFiles);
  const disc = await openSources([await fileSource(path)], { ...options, folder }, readChdOnThreads);
  return Object.assign(disc, { sourceFiles });
}
