import { expect, test } from "vitest";
import { layoutOf } from "../../../src/cli/cdparanoia/layout.js";
import { parseSettings } from "../../../src/cli/cdparanoia/options.js";
import { selectSpan } from "../../../src/cli/cdparanoia/span.js";
import { tocOf } from "../../audio/support.js";
import { fuzz } from "../../support/fuzz.js";

test("any command line gives a span within the disc, or a typed error", async () => {
  const layout = layoutOf(tocOf([32, 9000, 20_000], 40_000));
  const samples = ["-Bz5 --sample-offset=6 -l a.log 1:[0:20.35]-2[1:] out.wav", "-O -30 -- -3[::1.2]"];
  const parse = (bytes) => {
    const { start, end } = selectSpan(parseSettings(Buffer.from(bytes).toString().split(" ")).span, layout);
    expect(start >= 0 && start < end && end <= 40_000).toBe(true);
  };
  expect(
    await fuzz(
      samples.map((line) => Buffer.from(line)),
      parse,
    ),
  ).toEqual([]);
});
