import { concatBytes, swapBytePairs } from "../../../../protocol/bytes.js";
import { AUDIO, DATA } from "../samples.js";
import { rawSectors } from "../support.js";
import { framesOf } from "./build.js";

export const FRAMES = concatBytes([rawSectors(DATA), swapBytePairs(AUDIO), swapBytePairs(AUDIO)].map(framesOf));
export const TRACKS = [
  "TRACK:1 TYPE:MODE1_RAW SUBTYPE:NONE FRAMES:6",
  "TRACK:2 TYPE:AUDIO SUBTYPE:NONE FRAMES:10 PREGAP:5 PGTYPE:MODE1 PGSUB:NONE POSTGAP:2",
  "TRACK:3 TYPE:AUDIO SUBTYPE:NONE FRAMES:10 PREGAP:3 PGTYPE:VAUDIO PGSUB:NONE POSTGAP:0",
];
export const DISC_BYTES = concatBytes([
  rawSectors(DATA),
  new Uint8Array(5 * 2352),
  AUDIO,
  new Uint8Array(2 * 2352),
  AUDIO,
]);

/** `LZMA_TEXT` as liblzma packs it. */
export const LZMA_STREAM = new Uint8Array(
  Buffer.from(
    "003999489217d86ea14f64de5563dc217bd1b7620c72cd10e4f7a163e70b7cbc52226337dd1b34a84fc659c6ea5484ec752c2a3298b363471513e6438aeabac20d4bad9c90d4da7f54d9d9267ec56b2b73d4f875c58431d3df23c85398549b093f81833b118ac7fb97de8a479e447be8d77002edd93e79aa2ac41cbdae7d9094e1132c63b238237e247720039190093ea14492493cce3f18e381d852bcfffc67cd4e",
    "hex",
  ),
);
export const LZMA_TEXT = Array.from({ length: 60 }, (_, at) => `sector ${(at * at) % 23} of track ${at % 3};`).join("");
