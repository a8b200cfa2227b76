import { DiscwireError } from "../../../protocol/index.js";
import { lba, type Toc } from "../../disc/index.js";
import { type BadSectorRun, joinBadSectors } from "../salvage.js";

/** What a dump still lacks, and what a later run needs to know that it has the same disc. */
export interface BadList {
  /** The address of each track's index 1. */
  readonly starts: readonly number[];
  readonly leadOut: number;
  /** The read offset that the audio was corrected by. */
  readonly offset: number;
  readonly bad: readonly BadSectorRun[];
}

const FORMAT = "discwire-bad-sectors";
const VERSION = 1;
const FLAWS: readonly unknown[] = ["unreadable", "damaged", "unconfirmed"];
/** Enough for a range on every sector of a CD. */
export const LARGEST_BAD_LIST_BYTES = 32 * 2 ** 20;
export const START_OVER = "Set `force` to dump the disc from the start, or choose another name.";

export const layoutOf = ({ tracks, leadOut }: Toc): Pick<BadList, "starts" | "leadOut"> => ({
  starts: tracks.map(({ start }) => start),
  leadOut,
});

export function formatBadList({ bad, ...disc }: BadList): string {
  const head = JSON.stringify({ format: FORMAT, version: VERSION, ...disc }).slice(0, -1);
  return `${head},"bad":[\n${bad.map(({ start, count, flaw }) => JSON.stringify({ start, count, flaw })).join(",\n")}\n]}\n`;
}

const isWhole = (value: unknown): value is number => Number.isSafeInteger(value);
const fieldsOf = (value: unknown): Record<string, unknown> => Object(value);

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

export function parseBadList(text: string, name: string): BadList {
  const { format, version, starts, leadOut, offset, bad } = fieldsOf(parseJson(text));
  if (format === FORMAT && isWhole(version) && version > VERSION) {
    throw new DiscwireError(
      "format-too-new",
      `${name} has version ${version}, but this Discwire reads version ${VERSION}.`,
      { hint: "Update Discwire." },
    );
  }
  const malformed = (): DiscwireError =>
    new DiscwireError("bad-list-malformed", `${name} is not a list of bad sectors that Discwire can use.`, {
      hint: START_OVER,
    });
  if (format !== FORMAT || version !== VERSION || !isWhole(leadOut) || !isWhole(offset)) throw malformed();
  if (!Array.isArray(starts) || !starts.every(isWhole) || !Array.isArray(bad)) throw malformed();
  const ranges = bad.map((range): BadSectorRun => {
    const { start, count, flaw } = fieldsOf(range);
    if (
      !isWhole(start) ||
      !isWhole(count) ||
      start < 0 ||
      count < 1 ||
      start + count > leadOut ||
      !FLAWS.includes(flaw)
    )
      throw malformed();
    return { start: lba(start), count, flaw: flaw as BadSectorRun["flaw"] };
  });
  return { starts, leadOut, offset, bad: joinBadSectors(ranges) };
}
