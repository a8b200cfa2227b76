import { readFileSync } from "node:fs";
import { Random } from "../../../sim/random.js";

/** Tones, silence, noise, full-scale squares and samples with empty low bits: each calls for another kind of frame. */
export function variedSound(sectors: number) {
  const random = new Random(3);
  const words = Int16Array.from({ length: sectors * 1176 }, (_, at) => {
    const tone = 9000 * Math.sin((at >> 1) / 11) + 5000 * Math.sin((at >> 1) / (at & 1 ? 3.1 : 3.2)) + random.below(60);
    const square = (at >> 6) & 1 ? 32767 : -32768;
    const click = at % 3000 === 0 ? 30000 : 0;
    return [tone, 0, random.below(65536), at & 1 ? square : ~square, tone & ~15, at & 1 ? tone : tone / 9, click][
      Math.floor(at / 40000) % 7
    ];
  });
  return new Uint8Array(words.buffer);
}

/** Code, tables and text that compress as a game's do: Node's own program, repeated as needed. */
export function programData(sectors: number) {
  return Buffer.alloc(sectors * 2048, readFileSync(process.execPath).subarray(4_000_000));
}
