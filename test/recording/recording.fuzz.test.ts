import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { buildDisc, simulateDrive, simulatePlayer } from "../../sim/testing/index.node.js";
import { connectPlayer, Drive } from "../../src/index.js";
import { recordLink, recordTransport } from "../../src/index.node.js";
import { decodeEvents } from "../../src/recording/decode.js";
import { RecordingReader } from "../../src/recording/reader.node.js";
import { scratchFolder } from "../support/files.js";
import { fuzz } from "../support/fuzz.js";

test("mutated recordings give a result or a typed error", async () => {
  const [serial, mmc, path] = ["serial", "mmc", "mutated"].map((name) => join(scratchFolder(), name));
  await (
    await connectPlayer(await recordLink(simulatePlayer({ start: "running", baudRate: 19200 }).link, serial), {
      join: true,
    })
  ).close();
  await using drive = await Drive.open(
    await recordTransport(simulateDrive({ disc: buildDisc({ tracks: [{ type: "audio", sectors: 300 }] }) }), mmc),
  );
  await drive.readToc();
  const crashes = await fuzz([readFileSync(serial), readFileSync(mmc)], async (input) => {
    writeFileSync(path, input);
    using reader = await RecordingReader.open(path);
    return [...decodeEvents(reader)];
  });
  expect(crashes).toEqual([]);
});
