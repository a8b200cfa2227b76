import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { decodeCdText } from "../../../src/disc/cd-text.js";
import { encodeCdText } from "../../../src/disc/cd-text-encode.js";
import { hasSamples, samplePath } from "../../support/peers.js";

const sample = (name) => new Uint8Array(readFileSync(samplePath("discs", name)));

/** The blocks in a listing by libcdio's cd-info. */
function listed(name) {
  const listing = readFileSync(samplePath("discs/expected", `${name}.cd-info.txt`), "utf8");
  const keys = { UPC_EAN: "code", ISRC: "code" };
  const fields = (text) =>
    Object.fromEntries(
      [...text.matchAll(/^\t(?!GENRE|DISC_ID)(\w+): (.*)$/gm)].map(([, key, value]) => [
        keys[key] ?? key.toLowerCase(),
        value,
      ]),
    );
  return listing
    .split(/^Language .*$/m)
    .slice(1)
    .map((block) => {
      const [disc, ...tracks] = block
        .split(/^CD-TEXT for .*$/m)
        .slice(1)
        .map(fields);
      return { disc, tracks: Object.fromEntries(tracks.map((track, index) => [index + 1, track])) };
    });
}

describe.runIf(hasSamples())("CD-Text samples", () => {
  test("cdtext.cdt reads as cd-info lists it", () => {
    const blocks = decodeCdText(sample("cdtext.cdt"));
    expect(blocks).toMatchObject(listed("cdtext.cdt"));
    expect(blocks[0]).toMatchObject({ language: 9, genreCode: 5, genre: "Feline classic music", discId: "1234567890" });
  });

  test("cdtext-krosis.cdt, whose tabs defeat cd-info, reads in full", () => {
    const [{ disc, tracks }] = decodeCdText(sample("cdtext-krosis.cdt"));
    expect(tracks).toMatchObject(listed("cdtext-krosis.cdt")[0].tracks);
    expect(Object.keys(disc)).toEqual(["title", "performer"]);
    expect(tracks[10]).toMatchObject({ songwriter: "Krosis", arranger: "Krosis", code: "QM7281905213" });
  });

  test("cdtext.cdt is encoded again pack for pack", () => {
    // Closed information (0x8D) is not kept, which moves the sequence numbers and the sizes (0x8F).
    const textPacks = (bytes) =>
      Buffer.from(bytes)
        .toString("hex")
        .match(/.{36}/g)
        .filter((pack) => !/^8[df]/.test(pack))
        .map((pack) => pack.slice(0, 4) + pack.slice(6, 32));
    const bytes = sample("cdtext.cdt");
    expect(textPacks(encodeCdText(decodeCdText(bytes), { tracks: [{ number: 1 }, { number: 3 }] }))).toEqual(
      textPacks(bytes),
    );
  });
});
