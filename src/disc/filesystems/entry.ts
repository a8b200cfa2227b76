import type { Lba } from "../address.js";
import type { XaAttributes } from "./records.js";

/** A run of a file's bytes. @public */
export interface DiscFileExtent {
  /** The sector in which it begins. */
  readonly start: Lba;
  /** In bytes, at 2048 to a sector. */
  readonly size: number;
  /** How many bytes into that sector it begins. UDF keeps a small file inside the entry that describes it. */
  readonly offset?: number;
  /** A hole in a UDF file: it reads as zeros, and has no sectors. */
  readonly sparse?: boolean;
}

/**
 * A file, directory or link on a disc. Its name comes from the disc, so treat it as text, never as a path to write to.
 * @public
 */
export interface DiscFile {
  /** The last part of its path, such as `README.TXT`. */
  readonly name: string;
  /** From the root, such as `/MPEG2/AVSEQ01.MPG`. */
  readonly path: string;
  /** The name in the directory record itself, such as `README.TXT;1`. */
  readonly recordedName: string;
  /** `audio` points at an audio track; `special` is a device, pipe or socket. */
  readonly type: "file" | "directory" | "link" | "audio" | "special";
  /** In bytes. A Form 2 file has 2324 to a sector; a file of mixed forms reads longer than this. */
  readonly size: number;
  /** Its first sector. */
  readonly start: Lba;
  /** How many sectors hold it. */
  readonly sectors: number;
  /** Where its bytes lie, in the file's order. Most files have one extent. */
  readonly extents: readonly DiscFileExtent[];
  /** Absent where the disc does not say. */
  readonly modified?: Date;
  /** The disc asks that it be left out of listings. Discwire lists it all the same. */
  readonly hidden: boolean;
  /** `mixed` where only the sectors themselves say which form each has. */
  readonly form: "form1" | "form2" | "mixed";
  /** This many sectors of its own, then `gap` of other files'. */
  readonly interleave?: {
    /** The sectors of its own in each round. */
    readonly unit: number;
    /** The sectors of other files that follow them. */
    readonly gap: number;
  };
  /** Its owner and attributes on a CD-i or CD-ROM XA disc. */
  readonly xa?: XaAttributes;
  /** Its Unix type and permission bits, from Rock Ridge or UDF. */
  readonly mode?: number;
  /** The number of its Unix owner. */
  readonly user?: number;
  /** The number of its Unix group. */
  readonly group?: number;
  /** The path that a link leads to. */
  readonly target?: string;
  /** Stored with zisofs, which is not unpacked. */
  readonly compressed?: boolean;
  /** Why only its name is known, for a UDF entry that is damaged. Reading it rejects. */
  readonly damage?: string;
}

/** An ISO 9660 name as people write it: without its version or a bare final dot, and in lower case if asked. @public */
export function translateIsoName(name: string, { lowerCase = false }: { readonly lowerCase?: boolean } = {}): string {
  const plain = name.replace(/(?<=.);\d*$/, "").replace(/(?<=[^.])\.$/, "");
  return lowerCase ? plain.toLowerCase() : plain;
}
