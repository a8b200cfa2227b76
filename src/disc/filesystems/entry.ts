import type { Lba } from "../address.js";
import type { XaAttributes } from "./records.js";

/** A run of a file's bytes. */
export interface DiscFileExtent {
  readonly start: Lba;
  /** In bytes, at 2048 to a sector. */
  readonly size: number;
}

/** A file, directory or link on a disc. Its name comes from the disc, so treat it as text, never as a path to write to. */
export interface DiscFile {
  readonly name: string;
  /** From the root, such as `/MPEG2/AVSEQ01.MPG`. */
  readonly path: string;
  /** The name in the directory record itself, such as `README.TXT;1`. */
  readonly recordedName: string;
  /** `audio` points at an audio track; `special` is a device, pipe or socket. */
  readonly type: "file" | "directory" | "link" | "audio" | "special";
  /** In bytes. A Form 2 file has 2324 to a sector; a file of mixed forms reads longer than this. */
  readonly size: number;
  readonly start: Lba;
  readonly sectors: number;
  readonly extents: readonly DiscFileExtent[];
  /** Absent where the disc does not say. */
  readonly modified?: Date;
  readonly hidden: boolean;
  /** `mixed` where only the sectors themselves say which form each has. */
  readonly form: "form1" | "form2" | "mixed";
  /** This many sectors of its own, then `gap` of other files'. */
  readonly interleave?: { readonly unit: number; readonly gap: number };
  readonly xa?: XaAttributes;
  /** These four are Rock Ridge's. */
  readonly mode?: number;
  readonly user?: number;
  readonly group?: number;
  readonly target?: string;
  /** Stored with zisofs, which is not unpacked. */
  readonly compressed?: boolean;
}

/** An ISO 9660 name as people write it: without its version or a bare final dot, and in lower case if asked. */
export function translateIsoName(name: string, { lowerCase = false }: { readonly lowerCase?: boolean } = {}): string {
  const plain = name.replace(/(?<=.);\d*$/, "").replace(/(?<=[^.])\.$/, "");
  return lowerCase ? plain.toLowerCase() : plain;
}
