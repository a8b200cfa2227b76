// The NVRAM as an image of the whole chip, which needs no knowledge of how its files are laid out.
import { DiscwireError, equalBytes, isDiscwireError } from "../../../protocol/index.js";
import type { WorkOptions } from "../../core/index.js";
import { listDirectory } from "../files/directory.js";
import { closeLeftoverPaths } from "../files/named-calls.js";
import { readNvramSpace } from "../files/nvram-space.js";
import { NVRAM } from "../files/read-file.js";
import { mapOf } from "../identify/boards.js";
import { inTheirGroups } from "../identify/rom-modules.js";
import type { PlayerInfo } from "../inspect.js";
import { ifOffered } from "../os9-calls.js";
import type { Session } from "../session.js";
import { checkFits, checkForced, imageOf, locateChip, memoryOf, type NvramChip } from "./chip.js";
import { checkCanWriteChip, readChip, writeChip } from "./chip-access.js";
import { chipBytesOf, LARGE_CHIP_BYTES, readCapacity, readPort, SMALL_CHIP_BYTES } from "./descriptor.js";

/** Options of {@link Player.writeNvramImage}. @public */
export interface WriteNvramImageOptions extends WorkOptions {
  /** Must be set, since every save in the player is replaced. */
  readonly force?: boolean;
  /** Is given the chip's present image before anything is changed. If it rejects, nothing is. */
  readonly keepOld?: (image: Uint8Array) => Promise<void>;
}

const MOST_PASSES = 5;

/** Where the descriptor has no size, the free space and the files together show which chip it is. */
async function chipBytesByFiles(session: Session): Promise<number | undefined> {
  const { free, estimated } = await readNvramSpace(session);
  const files = await listDirectory(session, NVRAM, {});
  const seen = files.reduce((total, { size = 0 }) => total + size, estimated ? 0 : free);
  if (seen > SMALL_CHIP_BYTES) return LARGE_CHIP_BYTES;
  return estimated ? undefined : SMALL_CHIP_BYTES;
}

async function findChip(session: Session, { board, modules }: PlayerInfo, use: "read" | "write"): Promise<NvramChip> {
  const mapped = mapOf(board, inTheirGroups(modules))?.nvram;
  const bytes = chipBytesOf(await readCapacity(session)) ?? (mapped && (await ifOffered(chipBytesByFiles(session))));
  return locateChip({ board, mapped, port: await readPort(session), bytes }, use);
}

/** Some players' clock code borrows a byte of the chip for a moment, so two passes must agree. */
async function readSteadily(
  session: Session,
  chip: NvramChip,
  { onProgress }: WorkOptions,
  expected?: Uint8Array,
): Promise<Uint8Array> {
  let last = expected;
  for (let pass = 0; pass < MOST_PASSES; pass++) {
    const phase = last ? "verify" : "read";
    const bytes = await readChip(session, chip, (done) =>
      onProgress?.({ phase, item: "the NVRAM chip", done, total: chip.size, unit: "bytes" }),
    );
    if (last && equalBytes(bytes, last)) return bytes;
    last = bytes;
  }
  throw new DiscwireError("verify-failed", "The NVRAM chip never read the same twice.");
}

export async function readChipImage(session: Session, info: PlayerInfo, options: WorkOptions): Promise<Uint8Array> {
  return imageOf(await readSteadily(session, await findChip(session, info, "read"), options));
}

async function holdsAfterWriting(
  session: Session,
  chip: NvramChip,
  bytes: Uint8Array,
  options: WorkOptions,
): Promise<boolean> {
  await writeChip(session, chip, bytes, (done) =>
    options.onProgress?.({ phase: "write", item: "the NVRAM chip", done, total: chip.size, unit: "bytes" }),
  );
  return equalBytes(await readSteadily(session, chip, options, bytes), bytes);
}

/** `onChange` is called just before the chip is first written. From then on the job cannot be cancelled. */
export async function writeChipImage(
  session: Session,
  info: PlayerInfo,
  image: Uint8Array,
  options: WriteNvramImageOptions,
  onChange: () => void,
): Promise<void> {
  const wanted = memoryOf(image);
  checkForced(options.force);
  const chip = await findChip(session, info, "write");
  checkFits(wanted, chip);
  await checkCanWriteChip(session);
  await closeLeftoverPaths(session);
  const old = await readSteadily(session, chip, options);
  await options.keepOld?.(imageOf(old));
  options.signal?.throwIfAborted();
  onChange();
  const outcome = await session.stub.wire
    .uninterrupted(async () => {
      if (await holdsAfterWriting(session, chip, wanted, options)) return "written";
      return (await holdsAfterWriting(session, chip, old, options)) ? "undone" : "mixed";
    })
    .catch((cause: unknown) => {
      throw isDiscwireError(cause) ? halfWritten(cause.message, cause) : cause;
    });
  if (outcome === "written") return;
  const failure = "The NVRAM chip does not read back as it was written.";
  if (outcome === "mixed") throw halfWritten(failure);
  throw new DiscwireError("verify-failed", `${failure} It holds what it held before.`, {
    hint: "The NVRAM's battery may be flat.",
  });
}

function halfWritten(reason: string, cause?: unknown): DiscwireError {
  return new DiscwireError("undo-failed", `${reason} The NVRAM may hold part of each image.`, {
    hint: "Write this image or the kept one again, before the player is used.",
    cause,
  });
}
