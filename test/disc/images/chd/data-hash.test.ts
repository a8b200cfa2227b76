import { createHash } from "node:crypto";
import { expect, test } from "vitest";
import { DataHash } from "../../../../src/disc/images/chd/data-hash.js";
import { noise } from "../support.js";

const BYTES = noise(1, 1, 110);
const SHA1 = createHash("sha1").update(BYTES.subarray(0, 100)).digest("hex");

/** Content of 100 bytes, whose last hunk goes on to 110. Earlier reads take longer. */
function content(failures: number[] = []) {
  const reads: string[] = [];
  const hash = new DataHash({
    name: "a",
    size: 100,
    async read(from, length) {
      reads.push(`${from}-${from + length}`);
      await new Promise((resume) => setTimeout(resume, from < 10 ? 3 : 0));
      if (failures[0] === from) throw new Error(`failed at ${failures.shift()}`);
      return BYTES.slice(from, from + length);
    },
  });
  return { hash, reads };
}

test.each([
  ["in order", "0-40 40-110", ""],
  ["with gaps", "10-20 50-60", "0-10 20-50 60-100"],
  ["overlapping and repeated", "0-50 30-70 10-20 70-100", ""],
  ["that never come", "", "0-100"],
])("reads %s are hashed once, even if the caller changes them", async (_name, asked, own) => {
  const { hash, reads } = content();
  const ranges = asked.split(" ").filter(Boolean);
  hash.start();
  const read = async ([from, to]: number[]) => (await hash.read(from, to - from)).fill(0);
  await Promise.all(ranges.map((range) => read(range.split("-").map(Number))));
  expect([await hash.finish({}), reads.slice(ranges.length).join(" ")]).toEqual([SHA1, own]);
});

test("nothing is hashed unasked, and a second check reads everything again", async () => {
  const { hash, reads } = content();
  await hash.read(0, 50);
  expect(await hash.finish({})).toBe(SHA1);
  hash.start();
  await hash.read(0, 100);
  expect([await hash.finish({}), await hash.finish({}), reads]).toEqual([
    SHA1,
    SHA1,
    ["0-50", "0-100", "0-100", "0-100"],
  ]);
});

test("after a failed read it starts again, and a failure of its own is its own to report", async () => {
  const { hash } = content([20, 0, 0]);
  hash.start();
  await expect(hash.read(20, 10)).rejects.toThrow("at 20");
  hash.start();
  expect(await hash.read(30, 10)).toEqual(BYTES.slice(30, 40));
  await expect(hash.finish({})).rejects.toThrow("at 0");
  expect(await hash.finish({})).toBe(SHA1);
});
