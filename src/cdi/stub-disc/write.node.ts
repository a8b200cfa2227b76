import { basename, dirname, join, resolve } from "node:path";
import { DiscwireError } from "../../../protocol/index.js";
import type { AbortOptions } from "../../core/index.js";
import { FileSet, type WriteOptions } from "../../core/index.node.js";
import { buildStubDisc, type StubDiscOptions } from "./stub-disc.js";

/** Options of {@link writeStubDisc}. @public */
export interface WriteStubDiscOptions extends StubDiscOptions, WriteOptions, AbortOptions {}

/** The paths of a stub disc's files. @public */
export interface StubDiscFiles {
  /** The sheet, for emulators and most burning programs. */
  readonly cue: string;
  /** The sectors. */
  readonly bin: string;
  /** The sheet for cdrdao, which unlike a cue sheet can mark the disc as CD-i. */
  readonly toc: string;
}

/** Writes a disc that starts a stub: the cue sheet at `path`, with a `.bin` and a `.toc` beside it. @public */
export async function writeStubDisc(path: string, options: WriteStubDiscOptions = {}): Promise<StubDiscFiles> {
  const cue = basename(path);
  const stem = /^([^"\\\p{Cc}]+)\.cue$/iu.exec(cue)?.[1];
  if (stem === undefined)
    throw new DiscwireError(
      "usage",
      `A stub disc's name ends in .cue and has no quotes or backslashes, unlike ${cue}.`,
    );
  const [bin, toc] = [`${stem}.bin`, `${stem}.toc`];
  const sectors = buildStubDisc(options);
  await using output = await FileSet.open(dirname(resolve(path)), cue, options);
  output.claim([cue, bin, toc]);
  output.checkRoom(sectors.length);
  await output.write(bin, sectors);
  await output.write(toc, `${options.bridge ? "CD_ROM_XA" : "CD_I"}\n\nTRACK MODE2_RAW\nDATAFILE "${bin}"\n`);
  await output.write(cue, `FILE "${bin}" BINARY\r\n  TRACK 01 MODE2/2352\r\n    INDEX 01 00:00:00\r\n`);
  await output.commit();
  return { cue: join(output.folder, cue), bin: join(output.folder, bin), toc: join(output.folder, toc) };
}
