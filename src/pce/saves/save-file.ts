import { concatBytes, DiscwireError, equalBytes } from "../../../protocol/index.js";
import { BackupRam } from "../bram/backup-ram.js";
import type { BramProblem } from "../bram/inspect.js";
import {
  BRAM_STEP,
  FIRST_ENTRY_AT,
  hasTag,
  LARGEST_BRAM,
  NEXT_FREE_AT,
  pointerAt,
  SMALLEST_BRAM,
  TERMINATOR_BYTES,
} from "../bram/layout.js";
import type { BramRepairOptions } from "../bram/repair.js";
import { LARGEST_SAVE_FILE, type SaveCompression, startsWith, type Unpacked, unpack } from "./compression.js";
import { MEMORY_BASE_BYTES, notBackupRam } from "./foreign.js";
import { scrambleWii, unscrambleWii, WII_FILE_BYTES, WII_MAGIC, wiiCheckHolds } from "./wii.js";

/**
 * How backup RAM lies in a file: at its start, before a Memory Base 128 image, as the first of several, or scrambled.
 * @public
 */
export type SaveLayout = "plain" | "mister" | "multi-bank" | "wii";

/** Options for reading a save file. @public */
export interface PceSaveFileOptions {
  /** The file's name, for messages. */
  readonly name?: string;
  /** Take any file of a size that backup RAM comes in, so that it can be formatted. A blank one is always taken. */
  readonly allowUnformatted?: boolean;
}

const MISTER_LONG_BYTES = SMALLEST_BRAM + MEMORY_BASE_BYTES;
const USUAL_SIZES = [SMALLEST_BRAM, LARGEST_BRAM, MISTER_LONG_BYTES];

function layoutOf(content: Uint8Array): SaveLayout {
  if (startsWith(content, WII_MAGIC) && content.length >= WII_FILE_BYTES) return "wii";
  if (content.length >= MISTER_LONG_BYTES && content.length < MISTER_LONG_BYTES + BRAM_STEP) return "mister";
  if (content.length <= SMALLEST_BRAM) return "plain";
  // A save in a larger image may hold the tag by chance, so only tags beyond the saves count.
  const end = pointerAt(content, NEXT_FREE_AT);
  if (end >= SMALLEST_BRAM && end < LARGEST_BRAM) return "plain";
  for (let bank = SMALLEST_BRAM; bank < content.length; bank += SMALLEST_BRAM) {
    if (hasTag(content, bank)) return "multi-bank";
  }
  return "plain";
}

function imageOf(content: Uint8Array, layout: SaveLayout): Uint8Array {
  if (layout === "wii") return unscrambleWii(content);
  // The Analogue Pocket writes 128 KB with Memory Base 128 on; what follows its first 2 KB is not ours.
  if (layout !== "plain" || content.length === MEMORY_BASE_BYTES) return content.subarray(0, SMALLEST_BRAM);
  if (content.length < SMALLEST_BRAM) return content;
  return content.subarray(0, Math.min(LARGEST_BRAM, content.length - (content.length % BRAM_STEP)));
}

export const isBlank = (bytes: Uint8Array): boolean => bytes.every((byte) => byte === 0 || byte === 0xff);

/** A save file in any known wrapping. Edit `ram`; `toBytes` wraps it again and keeps every other byte. @public */
export class PceSaveFile {
  /** The backup RAM in the file, unwrapped. */
  readonly ram: BackupRam;
  /** How the file is compressed. */
  readonly compression: SaveCompression;
  readonly #original: Uint8Array;
  readonly #unpacked: Unpacked;
  readonly #image: Uint8Array;
  #wiiCheck: "holds" | "fails" | "renewed";

  private constructor(
    original: Uint8Array,
    unpacked: Unpacked,
    image: Uint8Array,
    /** Where in the file the backup RAM lies. */
    readonly layout: SaveLayout,
  ) {
    this.#original = original;
    this.#unpacked = unpacked;
    this.#image = image;
    this.#wiiCheck = layout !== "wii" || wiiCheckHolds(unpacked.content, image) ? "holds" : "fails";
    this.ram = new BackupRam(image);
    this.compression = unpacked.compression;
  }

  /** Reads a file's bytes. Damage is left to `check`; a file of another kind is `not-backup-ram`. */
  static async parse(bytes: Uint8Array, options: PceSaveFileOptions = {}): Promise<PceSaveFile> {
    const { name = "The file", allowUnformatted = false } = options;
    if (bytes.length > LARGEST_SAVE_FILE) throw notBackupRam(bytes, name);
    const original = new Uint8Array(bytes);
    const unpacked = await unpack(original, name);
    const { content } = unpacked;
    if (content.length < FIRST_ENTRY_AT + TERMINATOR_BYTES) throw notBackupRam(content, name);
    const layout = layoutOf(content);
    const image = imageOf(content, layout);
    const formattable = USUAL_SIZES.includes(content.length) && (allowUnformatted || isBlank(image));
    if (!hasTag(image) && layout !== "wii" && !formattable) throw notBackupRam(content, name);
    return new PceSaveFile(original, unpacked, image, layout);
  }

  /** What lies beside the backup RAM's capacity: padding, stray bytes, other banks or a Memory Base 128 image. */
  get extra(): Uint8Array {
    return this.layout === "wii" ? new Uint8Array(0) : this.#unpacked.content.slice(this.ram.capacity);
  }

  /** All that is wrong or unusual in the wrapping and in the backup RAM. */
  check(): BramProblem[] {
    const problems = this.ram.check();
    if (this.#wiiCheck === "fails") {
      problems.unshift({ code: "bad-wii-check", kind: "structure", message: "The Wii file fails its CRC." });
    }
    const beyond = this.#unpacked.content.length - this.#image.length;
    if (this.layout !== "wii" && beyond > 0) {
      const what = { plain: "padding or stray", mister: "Memory Base 128", "multi-bank": "further banks" }[this.layout];
      const message = `Bytes after the backup RAM (${what}), which edits keep: ${beyond}.`;
      problems.push({ code: "extra-bytes", kind: "note", message });
    }
    return problems;
  }

  /** Repairs the backup RAM. With `checksums`, a Wii file that fails its CRC gets a fresh one too. */
  repair(options: BramRepairOptions = {}): string[] {
    const changes = this.ram.repair(options);
    if (this.#wiiCheck !== "fails" || !options.checksums) return changes;
    this.#wiiCheck = "renewed";
    return [...changes, "Gave the Wii file a fresh CRC."];
  }

  /** Erases every save, keeping the wrapping. */
  format(): void {
    this.ram.format();
    if (this.#wiiCheck === "fails") this.#wiiCheck = "renewed";
  }

  /** The file as it now is: the original bytes if nothing has changed. */
  async toBytes(): Promise<Uint8Array> {
    const { content, pack } = this.#unpacked;
    if (this.#wiiCheck !== "renewed" && equalBytes(this.ram.bytes, this.#image)) return this.#original.slice();
    if (this.#wiiCheck === "fails") {
      throw new DiscwireError("bram-damaged", "The Wii file fails its CRC, and an edit would hide that.", {
        hint: "Convert it to keep its saves, or accept it by a repair with `checksums`.",
        details: { problem: "bad-wii-check" },
      });
    }
    if (this.layout === "wii") return await pack(scrambleWii(this.ram.bytes, content));
    return await pack(concatBytes([this.ram.bytes, content.subarray(this.#image.length)]));
  }
}
