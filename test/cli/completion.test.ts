import { expect, test } from "vitest";
import { discwire } from "../support/cli.js";

test.each([
  ["d", ["disc", "drive"]],
  ["cdi rom", ["romlist", "roms"]],
  ["disc info --js", ["--json"]],
  ["disc info x.cue --audio-byte-order ", ["little", "big"]],
  ["completion z", ["zsh"]],
  ["disc info ", []],
  ["cdi info --port ", []],
  ["cdparanoia ", []],
])("%j completes to %j", async (line, words) => {
  const { stdout } = await discwire(["completion", "bash", "--after", "--", ...line.split(" ")]);
  expect(stdout.split("\n").filter(Boolean).sort()).toEqual(words.toSorted());
});
