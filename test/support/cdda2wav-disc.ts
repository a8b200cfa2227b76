import { buildDisc } from "../../sim/disc/build-disc.js";

/** Three tracks of noise, with text, codes, a pregap, an index and pre-emphasis. They start at 0, 550 and 1000. */
export const titledDisc = buildDisc({
  mcn: "1234567890123",
  text: [
    {
      language: 9,
      encoding: "latin1",
      disc: { title: "Album", performer: "Band" },
      tracks: { 1: { title: "One", performer: "Solo" }, 2: { title: "It's <two>" } },
    },
  ],
  tracks: [
    { type: "audio", sectors: 400, isrc: "USABC1234567" },
    { type: "audio", sectors: 450, pregap: 150, indexes: [200], flags: { preEmphasis: true, copyPermitted: true } },
    { type: "audio", sectors: 310 },
  ],
});
