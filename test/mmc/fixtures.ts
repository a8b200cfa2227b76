import { buildDisc } from "../../sim/disc/build-disc.js";
import { simulateDrive } from "../../sim/drive/drive.js";
import { Drive } from "../../src/drive/drive.js";

export const TEXT = [{ language: 9, encoding: "latin1", disc: { title: "Mêlée" }, tracks: { 2: { title: "Second" } } }];

export const dataDisc = (sectors = 120, type = "mode1") => buildDisc({ tracks: [{ type, sectors }] });

export const audioDisc = () =>
  buildDisc({
    mcn: "4006381333931",
    text: TEXT,
    tracks: [
      { type: "audio", sectors: 700, pregap: 33, isrc: "NLA010000001" },
      { type: "audio", sectors: 420, pregap: 150, indexes: [1, 203, 419], flags: { preEmphasis: true } },
      { type: "audio", sectors: 310, isrc: "NLA010000003", flags: { copyPermitted: true } },
      { type: "audio", sectors: 300, pregap: 1 },
    ],
  });

/** Laid out as a PC Engine disc is. */
export const mixedDisc = () =>
  buildDisc({
    tracks: [
      { type: "audio", sectors: 310 },
      { type: "mode1", sectors: 200, pregap: 225 },
      { type: "audio", sectors: 300, pregap: 150 },
    ],
  });

export const enhancedDisc = () =>
  buildDisc({
    tracks: [
      { type: "audio", sectors: 300 },
      { type: "audio", sectors: 400 },
      { type: "mode2", sectors: 100, session: 2 },
    ],
  });

export async function dataDrive(options = {}) {
  const disc = dataDisc();
  return { transport: simulateDrive({ disc, ...options }), iso: await disc.readData(0, disc.toc.leadOut) };
}

export const driveWith = (disc, options = {}) => new Drive(simulateDrive({ disc, ...options }));

/** Opens `disc` through a simulated drive, and collects the codes of the warnings. */
export async function opened(disc, faults = {}, options = {}) {
  const warnings = [];
  const drive = driveWith(disc, faults);
  return { drive, warnings, disc: await drive.openDisc({ ...options, onWarning: ({ code }) => warnings.push(code) }) };
}

/** The numbers of the sectors that differ, which makes a shorter failure than the bytes. */
export function differingSectors(actual, expected, size = 2352) {
  const part = (bytes, index) => Buffer.from(bytes.subarray(index * size, (index + 1) * size));
  const all = Array.from({ length: Math.ceil(Math.max(actual.length, expected.length) / size) }, (_, index) => index);
  return all.filter((index) => !part(actual, index).equals(part(expected, index)));
}
