import assert from "node:assert/strict";
import { type ErrorCode, isDiscwireError } from "discwire";
import { convertDisc, isDriveName, openDrive, openLink, openPlayer, openSource } from "discwire/node";
import { buildDisc } from "discwire/sim";

await convertDisc(buildDisc({ tracks: [{ type: "mode1", sectors: 300 }] }), "disc.cue");

// Any command's SOURCE, and --record
for (const name of ["disc.cue", "sim:disc.cue", "replay:drive.dwrec"]) {
  await using disc = await openSource(name, { record: name.startsWith("sim:") ? "drive.dwrec" : undefined });
  assert.equal(disc.toc.leadOut, 300);
  assert.equal(await isDriveName(name), name !== "disc.cue");
}
{
  await using drive = await openDrive("sim:disc.cue");
  assert.equal((await drive.inquiry()).deviceType, 5);
}

// Any command's --port
{
  await using player = await openPlayer("sim:490+classic");
  assert.ok((await player.listFiles("/nvr")).length > 0);
}
const expected: ErrorCode = "usage";
await assert.rejects(openLink("tcp:nowhere"), (error) => isDiscwireError(error, expected));
