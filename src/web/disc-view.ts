import { CD_AUDIO, wavHeader } from "../audio/index.js";
import { formatDuration, type WorkOptions } from "../core/index.js";
import { type DiscFile, type DiscFileSystem, identifyDisc, openFileSystem } from "../disc/filesystems/index.js";
import { chdBlob, type Disc, lba, RAW_SECTOR_BYTES, SECTORS_PER_SECOND, type Track } from "../disc/index.js";
import { actions, button, type Content, download, element, errorNotice, notice, table } from "./dom.js";
import { runJob } from "./job.js";

const TRACK_WORDS = { audio: "Audio", mode1: "Data, Mode 1", mode2: "Data, Mode 2" } as const;
const CHUNK_SECTORS = 256;
const MOST_ROWS = 2000;

async function* trackChunks(
  disc: Disc,
  { type, start, sectors, number }: Track,
  work: WorkOptions,
): AsyncGenerator<Uint8Array> {
  const total = sectors * RAW_SECTOR_BYTES;
  if (type === "audio") yield wavHeader(CD_AUDIO, total, 0);
  for (let done = 0; done < sectors; done += CHUNK_SECTORS) {
    work.onProgress?.({ phase: "read", item: `track ${number}`, done: done * RAW_SECTOR_BYTES, total, unit: "bytes" });
    yield await disc.readRaw(lba(start + done), Math.min(CHUNK_SECTORS, sectors - done), work);
  }
}

/** Each chunk becomes a blob at once, which the browser may keep on disk. */
function saveButton(
  disc: Disc,
  status: HTMLElement,
  name: string,
  chunks: (work: WorkOptions) => AsyncIterable<Uint8Array>,
): HTMLElement {
  const save = async (work: WorkOptions): Promise<void> => {
    const parts: Blob[] = [];
    for await (const chunk of chunks(work)) parts.push(new Blob([chunk as BlobPart]));
    await disc.confirmReads?.(work);
    download(name, new Blob(parts));
  };
  return button(
    "Save",
    "link",
    () => runJob(status, save, { labels: { read: "Reading %", check: "Checking %" } }),
    `Save ${name}`,
  );
}

function chdButton(disc: Disc, status: HTMLElement): HTMLElement {
  const name = `${disc.name.replace(/\.[^.]*$/, "")}.chd`;
  const save = async (work: WorkOptions): Promise<void> => download(name, (await chdBlob(disc, work)).blob);
  return button("Save as CHD", "", () => runJob(status, save, { labels: { convert: "Packing", check: "Checking %" } }));
}

async function showFolder(
  disc: Disc,
  place: HTMLElement,
  status: HTMLElement,
  files: DiscFileSystem,
  trail: readonly DiscFile[],
): Promise<void> {
  const folder = trail.at(-1)!;
  const enter = (label: string, to: readonly DiscFile[]): HTMLElement =>
    button(label, "link", () =>
      showFolder(disc, place, status, files, to).then(
        () => place.querySelector("h4")?.focus(),
        (error: unknown) => status.replaceChildren(errorNotice(error)),
      ),
    );
  const entries = await files.readdir(folder);
  const rows = entries.slice(0, MOST_ROWS).map((entry): Content[] => {
    const date = entry.modified?.toISOString().slice(0, 10) ?? "";
    if (entry.type === "directory") return [enter(`${entry.name}/`, [...trail, entry]), "", date, ""];
    const name = entry.target === undefined ? entry.name : `${entry.name} → ${entry.target}`;
    return [
      name,
      entry.size,
      date,
      entry.type === "file" && saveButton(disc, status, entry.name, (work) => files.read(entry, work)),
    ];
  });
  if (trail.length > 1) rows.unshift([enter("Up one folder", trail.slice(0, -1)), "", "", ""]);
  place.replaceChildren(
    element("h4", { tabIndex: -1 }, `Files in ${folder.path}`),
    table("Files", ["Name", "Bytes", "Modified", "Copy"], rows),
  );
  if (entries.length > MOST_ROWS)
    place.append(notice(`Only the first ${MOST_ROWS} of ${entries.length} entries are shown.`));
}

export async function discView(disc: Disc, work: WorkOptions): Promise<Content[]> {
  const { description, volume, names, fileSystem } = await identifyDisc(disc, work);
  const [text] = await disc.readText(work);
  const [status, folder] = [element("div", {}), element("div", {})];
  const titled = text !== undefined;
  const rows = disc.toc.tracks.map((track): Content[] => {
    const name = `Track ${String(track.number).padStart(2, "0")}.${track.type === "audio" ? "wav" : "bin"}`;
    const title = titled ? [text.tracks[track.number]?.title ?? ""] : [];
    const save = saveButton(disc, status, name, (options) => trackChunks(disc, track, options));
    return [
      String(track.number),
      ...title,
      TRACK_WORDS[track.type],
      track.start,
      formatDuration(track.sectors / SECTORS_PER_SECOND),
      save,
    ];
  });
  if (names) {
    const files = await openFileSystem(disc, work);
    await showFolder(disc, folder, status, files, [await files.stat("/")]);
  } else if (fileSystem) {
    folder.append(notice("Its file system cannot be read here."));
  }
  const title = text?.disc.title ?? volume?.volumeId;
  return [
    element("p", {}, element("strong", {}, description), title && `: ${title}`),
    table("Tracks", ["Track", ...(titled ? ["Title"] : []), "Kind", "First sector", "Length", "Copy"], rows),
    actions(chdButton(disc, status)),
    folder,
    status,
  ];
}
