// Where the cdparanoia and cdda2wav commands write. Like the originals, they replace files unasked, write through links
// and straight into pipes and devices, and make no folders. Unlike them, they never replace the source.
import { realpathSync, type Stats, statSync } from "node:fs";
import { open } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { addSoundFile, createSoundStream, type SoundFileOptions, type SoundWriter } from "../../audio/index.node.js";
import { type Closable, Resource } from "../../core/index.js";
import { FileSet, fileIsInput, identityOf, onFile, onFileSync } from "../../core/index.node.js";
import type { Cli } from "../cli.js";

const isStream = (stats: Stats | undefined): boolean => stats !== undefined && !stats.isFile() && !stats.isDirectory();

/** The files of one track, which appear together on `commit`. Tracks that were finished earlier stay in any case. */
export class TrackOutput extends Resource {
  /** By folder: a link can lead one of the files elsewhere. */
  readonly #sets = new Map<string, FileSet>();
  /** By the name that the user knows. One without a set is a pipe or a device. */
  readonly #places = new Map<string, { readonly path: string; readonly set?: FileSet }>();
  readonly #streams: Pick<Closable, "close">[] = [];

  private constructor(private readonly cli: Cli) {
    super();
  }

  /** Rejects unless all these files can be written, with room for `bytes` beside the first. */
  static async open(cli: Cli, names: readonly string[], bytes = 0): Promise<TrackOutput> {
    const output = new TrackOutput(cli);
    try {
      for (const name of names) await output.#claim(name);
      output.#places.get(names[0] ?? "")?.set?.checkRoom(bytes);
      return output;
    } catch (error) {
      await output.close();
      throw error;
    }
  }

  /** Makes the checks of `open` alone, so that a late track's trouble is found before the first is read. */
  static async check(cli: Cli, names: readonly string[], bytes = 0): Promise<void> {
    await (await TrackOutput.open(cli, names, bytes)).close();
  }

  async sound(name: string, options: SoundFileOptions & { readonly samples: number }): Promise<SoundWriter> {
    const { path, set } = this.#places.get(name)!;
    return await (set
      ? addSoundFile(set, basename(path), options)
      : createSoundStream(await this.#streamTo(path), options));
  }

  async write(name: string, content: Uint8Array | string): Promise<void> {
    const { path, set } = this.#places.get(name)!;
    await (set ? set.write(basename(path), content) : (await this.#streamTo(path))(content));
  }

  async commit(): Promise<void> {
    for (const set of this.#sets.values()) await set.commit();
  }

  async close(): Promise<void> {
    for (const each of [...this.#sets.values(), ...this.#streams.splice(0)]) await each.close();
  }

  async #claim(name: string): Promise<void> {
    const given = this.cli.path(name);
    // No signal is passed on, since a finished track and a log are to be saved even after Ctrl-C.
    const writing = { force: true, inputs: this.cli.writing().inputs };
    const existing = onFileSync("write", given, () => statSync(given, { throwIfNoEntry: false }));
    if (isStream(existing)) {
      if (writing.inputs?.some((input) => identityOf(input) === identityOf(given))) throw fileIsInput(given);
      this.#places.set(name, { path: given });
      return;
    }
    const path = onFileSync("write", given, () =>
      existing ? realpathSync(given) : join(realpathSync(dirname(given)), basename(given)),
    );
    const set = this.#sets.get(dirname(path)) ?? (await FileSet.open(dirname(path), basename(path), writing));
    this.#sets.set(dirname(path), set);
    set.claim([basename(path)]);
    this.#places.set(name, { path, set });
  }

  async #streamTo(path: string): Promise<(bytes: Uint8Array | string) => Promise<void>> {
    const handle = await onFile("write", path, () => open(path, "w"));
    this.#streams.push(handle);
    return (bytes) => onFile("write", path, () => handle.writeFile(bytes));
  }
}

/** Writes small files as one set. */
export async function writeTogether(cli: Cli, files: ReadonlyMap<string, Uint8Array | string>): Promise<void> {
  await using output = await TrackOutput.open(cli, [...files.keys()]);
  for (const [name, content] of files) await output.write(name, content);
  await output.commit();
}
