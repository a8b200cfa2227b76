import { readdir, stat } from "node:fs/promises";
import { join, posix } from "node:path";
import { crc32, DiscwireError } from "../../../protocol/index.js";
import { type FileSet, onFile, readSmallFile } from "../../core/index.node.js";
import type { InstalledRomFile, Shelf, Slot } from "./shelf.js";
import { addToZip, listZip, type ZipMember } from "./zip.js";

/** One of MAME's sets, which may be a zip, a folder or both. */
interface RomSet {
  readonly zipName: string;
  readonly zip: Uint8Array | undefined;
  readonly members: readonly ZipMember[];
  readonly folderName: string | undefined;
  readonly added: Map<string, Uint8Array>;
}

const MOST_SET_BYTES = 64 << 20;

async function nameIn(folder: string, wanted: string): Promise<string | undefined> {
  const names = await onFile("read", folder, () => readdir(folder));
  return names.find((name) => name === wanted) ?? names.find((name) => name.toLowerCase() === wanted.toLowerCase());
}

/** An emulator's ROM folder on disk. Names match without regard to case, as they do for the emulators. */
export class FolderShelf implements Shelf {
  readonly files: InstalledRomFile[] = [];
  readonly #sets = new Map<string, RomSet>();
  readonly #written = new Map<string, Uint8Array>();

  constructor(private readonly output: FileSet) {}

  get folder(): string {
    return this.output.folder;
  }

  async find({ set: setName, name }: Slot): Promise<{ size: number; crc: number } | undefined> {
    const set = setName === undefined ? undefined : await this.open(setName);
    const member = set?.members.find((each) => posix.basename(each.name).toLowerCase() === name.toLowerCase());
    if (member) return member;
    const bytes = this.#written.get(`${setName}/${name}`) ?? (await this.#readLoose(set ? set.folderName : ".", name));
    return bytes && { size: bytes.length, crc: crc32(bytes) };
  }

  async put({ set: setName, name }: Slot, bytes: Uint8Array, action: InstalledRomFile["action"]): Promise<void> {
    const set = setName === undefined ? undefined : await this.open(setName);
    const zipped = set && (set.zip || !set.folderName) ? set : undefined;
    const file = zipped?.zipName ?? posix.join(set?.folderName ?? ".", name);
    this.files.push({ path: join(this.folder, file), ...(zipped && { member: name }), action });
    if (action === "present") return;
    this.#written.set(`${setName}/${name}`, bytes);
    if (zipped) zipped.added.set(name, bytes);
    else await this.output.write(file, bytes);
  }

  /** Writes the zips that have grown. */
  async finish(): Promise<void> {
    for (const { zipName, zip, added } of this.#sets.values()) {
      if (added.size > 0) await this.output.write(zipName, addToZip(zip, added, zipName));
    }
  }

  /** Reads a set, and rejects one that cannot be added to. */
  async open(name: string): Promise<RomSet> {
    const known = this.#sets.get(name);
    if (known) return known;
    const [zipName, loose] = [await nameIn(this.folder, `${name}.zip`), await nameIn(this.folder, name)];
    const isFolder = loose && (await onFile("read", loose, () => stat(join(this.folder, loose)))).isDirectory();
    if (!zipName && !isFolder && (await nameIn(this.folder, `${name}.7z`))) {
      throw new DiscwireError(
        "rom-set-invalid",
        `Nothing can be added to ${name}.7z, and a new zip would hide its files.`,
        {
          hint: "Repack it as a zip, or choose another folder.",
        },
      );
    }
    if (zipName) this.output.claim([zipName], { replace: true, losesNothing: true });
    const zip =
      zipName === undefined ? undefined : await readSmallFile(join(this.folder, zipName), MOST_SET_BYTES, "a ROM set");
    const members = zip ? listZip(zip, join(this.folder, zipName!)) : [];
    const set = {
      zipName: zipName ?? `${name}.zip`,
      zip,
      members,
      folderName: isFolder ? loose : undefined,
      added: new Map(),
    };
    this.#sets.set(name, set);
    return set;
  }

  async #readLoose(subfolder: string | undefined, name: string): Promise<Uint8Array | undefined> {
    const found = subfolder && (await nameIn(join(this.folder, subfolder), name));
    return found ? await readSmallFile(join(this.folder, subfolder, found), MOST_SET_BYTES, "a ROM") : undefined;
  }
}
