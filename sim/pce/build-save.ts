import { BackupRam, CHECKSUM_AT } from "../../src/pce/index.js";

/** One save for {@link buildBackupRam}. @public */
export interface BramSaveSpec {
  /** Up to 10 characters. */
  readonly name: string;
  /** The word before the name; 0 unless given. */
  readonly id?: number;
  /** A string is stored as UTF-8. */
  readonly data: Uint8Array | string;
  /** Gives it a wrong checksum. */
  readonly damaged?: boolean;
}

/**
 * Backup RAM that holds these saves. Its `bytes` are a plain save file; `convertBackupRam` makes any other form.
 * @public
 */
export function buildBackupRam(
  saves: readonly BramSaveSpec[] = [],
  options: { readonly capacity?: number } = {},
): BackupRam {
  const ram = BackupRam.create(options.capacity);
  for (const { name, id = 0, data, damaged } of saves) {
    const { offset } = ram.write({ name, id }, typeof data === "string" ? new TextEncoder().encode(data) : data);
    if (damaged) ram.bytes[offset + CHECKSUM_AT]! ^= 1;
  }
  return ram;
}
