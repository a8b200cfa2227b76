import { DiscwireError, isDiscwireError } from "../../protocol/index.js";
import { examineRom, inProcessorOrder } from "../cdi/index.js";
import { blobSource, type WorkOptions } from "../core/index.js";
import { type Disc, openDisc } from "../disc/index.js";
import { PceSaveFile } from "../pce/index.js";
import { discView } from "./disc-view.js";
import { actions, button, byId, type Content, download, element, notice, table } from "./dom.js";
import { runJob } from "./job.js";
import { memoryMap, moduleTable, reportView } from "./rom-views.js";

/** Larger than any ROM or save. */
const MOST_SMALL_FILE_BYTES = 2 << 20;

let shownDisc: Disc | undefined;
let latest = 0;

async function romView(name: string, rom: Uint8Array): Promise<Content[] | undefined> {
  const report = await examineRom(rom);
  if (report.modules.length === 0 && !report.known) return undefined;
  const { bytes } = inProcessorOrder(rom);
  const saveModule = ({ name: module, address, size, crcOk }: (typeof report.modules)[number]): Content =>
    crcOk
      ? button(
          "Save",
          "link",
          () => download(`${module}.mod`, bytes.subarray(address, address + size)),
          `Save ${module}`,
        )
      : element("span", { className: "bad" }, "Bad CRC");
  return [
    element(
      "p",
      {},
      element("strong", {}, `CD-i ${report.kind === "other" ? "" : `${report.kind} `}ROM`),
      [report.model, report.board]
        .filter(Boolean)
        .map((part, index) => `${index ? "," : ":"} ${part}`)
        .join(""),
    ),
    report.swapped && notice("Its bytes are swapped, as an EPROM reader gives them."),
    report.swapped &&
      actions(button("Save it in the processor's byte order", "", () => download(report.file ?? name, bytes))),
    ...reportView(report),
    memoryMap([{ address: 0, size: rom.length, name: "The file" }], report.modules),
    moduleTable(report.modules, saveModule),
  ];
}

async function saveView(name: string, bytes: Uint8Array): Promise<Content[] | undefined> {
  const file = await PceSaveFile.parse(bytes, { name }).catch((error: unknown) => {
    if (!isDiscwireError(error, "not-backup-ram", "file-too-large", "bram-unformatted")) throw error;
  });
  if (!file) return undefined;
  const { ram } = file;
  const rows = ram.list().map((entry): Content[] => {
    const save = button(
      "Save",
      "link",
      () => download(`${entry.name}.entry`, ram.exportEntry(entry)),
      `Save ${entry.name}`,
    );
    return [
      entry.name,
      entry.size,
      element("span", { className: entry.checksumOk ? "good" : "bad" }, entry.checksumOk ? "Good" : "Damaged"),
      entry.checksumOk && save,
    ];
  });
  return [
    element("p", {}, element("strong", {}, "PC Engine backup RAM"), `: ${ram.free} of ${ram.capacity} bytes free`),
    ...file
      .check()
      .filter(({ kind }) => kind !== "note")
      .map(({ message }) => notice(message)),
    table("Saves", ["Save", "Bytes", "Checksum", "Copy"], rows),
  ];
}

/** A disc is tried first, since a CD-i disc holds modules too. */
async function viewOf(files: readonly File[], work: WorkOptions): Promise<[Disc | undefined, Content[]]> {
  let disc: Disc;
  try {
    disc = await openDisc(
      files.map((file) => blobSource(file)),
      work,
    );
  } catch (error) {
    const [file] = files;
    if (
      !file ||
      files.length > 1 ||
      file.size > MOST_SMALL_FILE_BYTES ||
      !isDiscwireError(error, "image-unknown", "image-unsupported")
    )
      throw error;
    const bytes = new Uint8Array(await file.arrayBuffer());
    const view = (await romView(file.name, bytes)) ?? (await saveView(file.name, bytes));
    if (view) return [undefined, view];
    throw error.code === "image-unsupported"
      ? error
      : new DiscwireError("file-unknown", `${file.name} is not a disc image, CD-i ROM or PC Engine save.`);
  }
  return [disc, await discView(disc, work)];
}

function advice(error: unknown): string | undefined {
  if (isDiscwireError(error, "parent-missing")) return "Choose the two CHDs together.";
  const hasSeveralDiscs = isDiscwireError(error, "image-ambiguous") && error.details.member !== undefined;
  return hasSeveralDiscs ? "Unpack the zip, and choose the files of one disc." : undefined;
}

/** Shows what some dropped files are, in place of the last ones. */
export async function openFiles(files: readonly File[]): Promise<void> {
  const turn = ++latest;
  const heading = element("h3", { tabIndex: -1 }, files[0]!.name);
  const place = element("div", {}, heading);
  byId("opened").replaceChildren(place);
  const [disc, view = []] = (await runJob(place, (work) => viewOf(files, work), { advice })) ?? [];
  if (turn !== latest) return await disc?.close();
  await shownDisc?.close();
  shownDisc = disc;
  if (disc) heading.replaceChildren(...element("span", {}, disc.name).childNodes);
  place.append(element("div", {}, ...view));
  heading.focus();
}
