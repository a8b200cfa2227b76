import { DiscwireError } from "../../../../protocol/index.js";
import { type ByteSource, foldName } from "../../../core/index.js";
import type { OpenDiscOptions } from "../options.js";
import { type SheetPlace, sheetError } from "./text.js";

const SOUND_EXTENSIONS = [".flac", ".wav"];
const IMAGE_EXTENSIONS = [".bin", ".img", ".iso", ".mdf", ...SOUND_EXTENSIONS];
const ECM = ".ecm";
const DEEPEST_PATH = 8;

export const extensionOf = (name: string): string => /\.[^.\\/]*$/.exec(name)?.[0].toLowerCase() ?? "";
export const stemOf = (name: string): string => name.replace(/\.[^.\\/]*$/, "");

/** The exact name, or else the one name that differs only in case or Unicode form. */
function matchName(names: readonly string[], wanted: string): string | undefined {
  if (names.includes(wanted)) return wanted;
  const matches = names.filter((name) => foldName(name) === foldName(wanted));
  if (matches.length <= 1) return matches[0];
  throw new DiscwireError("file-ambiguous", `${wanted} could be any of ${matches.join(", ")}.`, {
    hint: "Rename one of them, or write the exact name in the sheet.",
  });
}

/** Finds and opens the files that one sheet names, never above the sheet's folder. */
export class SheetFiles {
  readonly #opened = new Map<string, ByteSource>();
  readonly #listings = new Map<string, readonly string[]>();

  constructor(
    readonly sheet: string,
    readonly options: OpenDiscOptions,
  ) {}

  /** Where `name`, or the ECM file made from it, really is. Of a path on another machine, the last part is tried. */
  async find(name: string): Promise<string[] | undefined> {
    const parts = name.split(/[\\/]/).filter((part) => part !== "" && part !== ".");
    const staysBelow = !/^([\\/]|[a-z]:)/i.test(name) && !parts.includes("..") && parts.length <= DEEPEST_PATH;
    const below = staysBelow && parts.length > 1 ? await this.#walk(parts) : undefined;
    const found = below ?? (await this.#walk([(parts.at(-1) ?? "").replace(/^[a-z]:/i, "")]));
    if (found || extensionOf(name) === ECM) return found;
    return (await this.find(name + ECM)) ?? (extensionOf(name) === ".bin" ? this.find(stemOf(name) + ECM) : undefined);
  }

  /** Like `find`, but it allows for a sound file that was compressed and, if `isOnlyFile`, for one that was renamed. */
  async locate(name: string, isOnlyFile: boolean): Promise<{ path: string[]; isSubstitute: boolean } | undefined> {
    const extension = extensionOf(name);
    const recoded = [...SOUND_EXTENSIONS, ".ape"].includes(extension) ? SOUND_EXTENSIONS : [];
    const renamed = isOnlyFile ? [extension, ...(recoded.length > 0 ? recoded : [".bin", ".img"])] : [];
    const candidates = [
      name,
      ...recoded.map((other) => stemOf(name) + other),
      ...renamed.filter((other) => IMAGE_EXTENSIONS.includes(other)).map((other) => stemOf(this.sheet) + other),
    ];
    for (const candidate of candidates) {
      const path = await this.find(candidate);
      if (path) return { path, isSubstitute: candidate !== name };
    }
    return undefined;
  }

  async openNamed(name: string, place: SheetPlace, isOnlyFile: boolean): Promise<ByteSource> {
    const found = await this.locate(name, isOnlyFile);
    if (!found) {
      const hint = "Put the file beside the sheet, or correct its name there.";
      throw sheetError(place, "file-missing", `the file "${name.slice(0, 300)}" is not in the sheet's folder`, hint);
    }
    if (found.isSubstitute && !this.#opened.has(found.path.join("/"))) {
      const message = `${this.sheet} names "${name}", which is not there; ${found.path.join("/")} is used instead.`;
      this.options.onWarning?.({ code: "sheet-file-renamed", message });
    }
    return this.open(found.path);
  }

  /** Opens a path that `find` gave. */
  async open(path: readonly string[]): Promise<ByteSource> {
    this.options.signal?.throwIfAborted();
    const source = this.#opened.get(path.join("/")) ?? (await this.options.folder!.open(path));
    this.#opened.set(path.join("/"), source);
    return source;
  }

  async #walk(parts: readonly string[]): Promise<string[] | undefined> {
    const path: string[] = [];
    for (const part of parts) {
      const names = this.#listings.get(path.join("/")) ?? (await this.options.folder?.list(path)) ?? [];
      this.#listings.set(path.join("/"), names);
      const match = matchName(names, part);
      if (match === undefined) return undefined;
      path.push(match);
    }
    return path;
  }
}
