import { concatBytes, DiscwireError } from "../../../../protocol/index.js";
import { type ByteSource, closable } from "../../../core/index.js";
import { flagsOfControl } from "../../toc.js";
import { type Extent, strideOf } from "../extent.js";
import type { ImageParts } from "../image-disc.js";
import { fileExtent, finishToc, shortFile, type TrackDraft } from "../layout.js";
import type { SheetFiles } from "../sheet/files.js";
import { type MdsTrack, parseMds } from "./parse.js";

/** Alcohol splits a large image into `.i00`, `.i01` and so on. */
function joined(parts: readonly ByteSource[]): ByteSource {
  const read = async (offset: number, length: number): Promise<Uint8Array> => {
    const pieces: Uint8Array[] = [];
    let begin = 0;
    for (const part of parts) {
      const [from, to] = [Math.max(offset, begin), Math.min(offset + length, begin + part.size)];
      if (from < to) pieces.push(await part.read(from - begin, to - from));
      begin += part.size;
    }
    return pieces.length === 1 ? pieces[0]! : concatBytes(pieces);
  };
  return { name: parts[0]!.name, size: parts.reduce((total, part) => total + part.size, 0), read, ...closable() };
}

async function openContent(names: readonly string[], files: SheetFiles): Promise<ByteSource> {
  const parts: ByteSource[] = [];
  for (const name of names) {
    const found = await files.locate(name, names.length === 1);
    if (!found) {
      throw new DiscwireError("file-missing", `${files.sheet} needs ${name}, which is not in its folder.`, {
        hint: "The .mds and .mdf files must have the same name.",
      });
    }
    parts.push(await files.open(found.path));
  }
  return joined(parts);
}

/** Some programs count the next track's pregap into a track's length. */
function lengthOf(track: MdsTrack, next: MdsTrack | undefined): number {
  return next?.session === track.session
    ? Math.min(track.sectors, next.start - next.pregap - track.start)
    : track.sectors;
}

export async function read(_text: string, files: SheetFiles, bytes: Uint8Array): Promise<ImageParts> {
  const name = files.sheet;
  const { tracks, extras, ...kind } = parseMds(name, bytes);
  const [drafts, extents]: [TrackDraft[], Extent[]] = [[], []];
  let [endAddress, endOffset] = [0, 0];
  for (const [at, track] of tracks.entries()) {
    const { number, session, type, start, offset } = track;
    const content = await openContent(track.files, files);
    const [stride, sectors] = [strideOf(track.storage), lengthOf(track, tracks[at + 1])];
    if (offset + sectors * stride > content.size)
      throw shortFile(content, offset + sectors * stride, `track ${number}`);
    const previous = tracks[at - 1];
    const pregap = previous && previous.session !== session ? track.pregap : start - endAddress;
    // Nothing says whether a pregap is stored, except the room that the offsets leave for it.
    const room = offset - (previous?.files[0] === track.files[0] ? endOffset : 0);
    const stored = Math.max(0, Math.min(pregap, Math.floor(room / stride)));
    const storage = { ...track.storage, bigEndian: type === "audio" && files.options.audioByteOrder === "big" };
    extents.push(
      fileExtent(content, offset - stored * stride, { start: start - stored, count: stored + sectors }, storage),
    );
    drafts.push({ number, session, type, start, pregap, sectors, indexes: [], flags: flagsOfControl(track.control) });
    [endAddress, endOffset] = [start + sectors, offset + sectors * stride];
  }
  return { name, format: "mds", toc: finishToc(name, drafts, kind), extents, extras };
}

export function fileNames(_text: string, sheet: string, bytes: Uint8Array): string[] {
  return [...new Set(parseMds(sheet, bytes).tracks.flatMap((track) => track.files))];
}
