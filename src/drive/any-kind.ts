import { isDiscwireError } from "../../protocol/index.js";
import type { CdSectorType } from "../../protocol/mmc/index.js";
import type { Toc } from "../disc/index.js";
import type { ReadCdOptions, ReadCdResult } from "../mmc/index.js";
import type { Drive } from "./drive.js";

const TYPES: Readonly<Record<string, readonly CdSectorType[]>> = {
  mode1: ["mode1"],
  mode2: ["mode2-form1", "mode2-form2"],
};

/**
 * READ CD for sectors of whatever kind. macOS asks the drive for audio all the way up to index 1 of a data track that
 * follows audio, so that track's pregap comes only if its type is named.
 */
export async function readAnyKind(
  drive: Drive,
  { tracks }: Toc,
  start: number,
  count: number,
  options: ReadCdOptions,
): Promise<ReadCdResult> {
  const next = tracks.findIndex((track) => track.start >= start + count);
  const isAfterAudio = tracks[next - 1]?.type === "audio";
  const named = isAfterAudio ? (TYPES[tracks[next]!.type] ?? []) : [];
  let failure: unknown;
  for (const sectorType of ["any", ...named] as const) {
    try {
      return await drive.readCd(start, count, { ...options, sectorType });
    } catch (error) {
      failure ??= error;
      if (!isDiscwireError(error, "sector-unreadable", "sector-wrong-kind", "command-refused")) break;
    }
  }
  throw failure;
}
