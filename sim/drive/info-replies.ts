import { bigEndian, concatBytes, encodeLatin1 } from "../../protocol/index.js";
import { MEDIA_EVENT_CLASS, Senses } from "../../protocol/mmc/index.js";
import { DATA_SECTOR_BYTES, type Toc } from "../../src/disc/index.js";
import type { Mechanism, Medium } from "./mechanism.js";
import type { SimulatedDriveOptions } from "./options.js";
import { Refusal } from "./refusal.js";
import { withLength } from "./toc-replies.js";

const PROFILES: Readonly<Record<Medium, number>> = {
  "dvd-rom": 0x10,
  "blank-cd-rw": 0x0a,
  "blank-cd-r": 0x09,
  "cd-r": 0x09,
  "cd-rom": 0x08,
};
const BLANK_SECTORS = 359_847;
const DVD_FIRST_SECTOR = 0x30000;
const ATAPI = 2;
const PERSISTENT = 3;

export function inquiryReply(
  cdb: Uint8Array,
  { vendor = "DISCWIRE", product = "SIMULATED CD" }: SimulatedDriveOptions,
): Uint8Array {
  const vital = cdb[1]! & 1;
  if (cdb[2] !== 0) throw new Refusal(Senses.invalidField);
  // Of the vital product data there is only the list of pages.
  if (vital) return Uint8Array.of(5, 0, 0, 1, 0);
  const field = (text: string, length: number): Uint8Array => encodeLatin1(text.padEnd(length)).subarray(0, length);
  return concatBytes([[5, 0x80, 5, 2, 31, 0, 0, 0], field(vendor, 8), field(product, 16), field("1.0", 4)]);
}

export function configurationReply(
  cdb: Uint8Array,
  medium: Medium | undefined,
  { c2 }: SimulatedDriveOptions,
): Uint8Array {
  const current = medium ? PROFILES[medium] : 0;
  const [cd, dvd] = [Number(medium === "cd-rom" || medium === "cd-r"), Number(medium === "dvd-rom")];
  const features: [code: number, bits: number, data: number[]][] = [
    [
      0x000,
      PERSISTENT,
      [...new Set(Object.values(PROFILES))].flatMap((code) => [0, code, Number(code === current), 0]),
    ],
    [0x001, PERSISTENT, [0, 0, 0, ATAPI]],
    [0x002, PERSISTENT, [0, 0, 0, 0]],
    [0x003, PERSISTENT, [0x29, 0, 0, 0]],
    [0x010, cd | dvd, [0, 0, 8, 0, 0, dvd ? 16 : 1, 0, 0]],
    [0x01e, cd, [c2 === "absent" ? 1 : 3, 0, 0, 0]],
    [0x01f, dvd, []],
    [0x103, cd, [3, 0, 1, 0]],
  ];
  const [which, from] = [cdb[1]! & 3, (cdb[2]! << 8) | cdb[3]!];
  const wanted = features.filter(([code, bits]) =>
    which === 2 ? code === from : code >= from && (which === 0 || bits & 1),
  );
  return withLength(
    [
      bigEndian(current, 4),
      ...wanted.map(([code, bits, data]) => [code >> 8, code & 0xff, bits, data.length, ...data]),
    ],
    4,
  );
}

export function eventReply(cdb: Uint8Array, mechanism: Mechanism): Uint8Array {
  const classes = 1 << MEDIA_EVENT_CLASS;
  if ((cdb[1]! & 1) === 0) throw new Refusal(Senses.invalidField);
  if ((cdb[4]! & classes) === 0) return withLength([[0x80, classes]]);
  const state = (mechanism.trayOpen ? 1 : 0) | (mechanism.medium ? 2 : 0);
  return withLength([[MEDIA_EVENT_CLASS, classes, mechanism.takeMediaEvent(), state, 0, 0]]);
}

/** A blank disc has no `toc`. */
export function discInformationReply(medium: Medium, toc: Toc | undefined): Uint8Array {
  const body = new Uint8Array(32);
  const last = toc?.tracks.at(-1);
  const firstOfLast = toc?.tracks.find(({ session }) => session === last?.session);
  const state = (last ? 0x0e : 0) | (medium === "blank-cd-rw" ? 0x10 : 0);
  body.set([state, toc?.tracks[0]?.number ?? 1, last?.session ?? 1, firstOfLast?.number ?? 1, last?.number ?? 1]);
  return withLength([body.fill(0xff, 14, 22)]);
}

export function capacityReply(toc: Toc | undefined, blockSize: number): Uint8Array {
  return concatBytes([bigEndian(toc ? toc.leadOut - 1 : 0, 4), bigEndian(blockSize, 4)]);
}

export function formatCapacityReply(toc: Toc | undefined): Uint8Array {
  return withLength([bigEndian(toc?.leadOut ?? BLANK_SECTORS, 4), [toc ? 2 : 1], bigEndian(DATA_SECTOR_BYTES, 3)], 4);
}

export function dvdPhysicalReply(cdb: Uint8Array, medium: Medium, { leadOut }: Toc): Uint8Array {
  if (medium !== "dvd-rom") throw new Refusal(Senses.incompatibleMedium);
  if (cdb[6] !== 0 || cdb[7] !== 0) throw new Refusal(Senses.invalidField);
  const format = new Uint8Array(DATA_SECTOR_BYTES);
  format.set(concatBytes([[1, 2, 1, 0], bigEndian(DVD_FIRST_SECTOR, 4), bigEndian(DVD_FIRST_SECTOR + leadOut - 1, 4)]));
  return withLength([[0, 0], format]);
}
