import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { buildDisc } from "../../sim/disc/build-disc.js";
import { lba } from "../../src/index.js";
import { convertDisc, openRemoteDisc } from "../../src/index.node.js";
import { spawnDiscwire } from "../support/cli.js";
import type { Figure } from "./run.js";

const SECTORS = 100_000;
const CLIENTS = 50;
const KILLED = 10;
const CLIENT_SECTORS = 4000;

/** A client in a process of its own, which reads for ever and says when it has begun. */
function doomedClient(address: string) {
  const code = `
    const { openRemoteDisc } = await import(${JSON.stringify(new URL("../../dist/src/bridge/index.node.js", import.meta.url))});
    const disc = await openRemoteDisc("${address}");
    for (;;) { const reading = disc.readRaw(0, 10000); console.log("reading"); await reading; }`;
  return spawn(process.execPath, ["--input-type=module", "-e", code], { stdio: ["ignore", "pipe", "inherit"] });
}

export async function measure(): Promise<Figure[]> {
  const cwd = mkdtempSync(join(tmpdir(), "discwire-bench-"));
  try {
    await convertDisc(buildDisc({ tracks: [{ type: "audio", sectors: SECTORS }] }), join(cwd, "a.cue"));
    const truth = readFileSync(join(cwd, "a.bin"));
    await using server = spawnDiscwire(["serve", "--listen", "127.0.0.1:0", "--disc", "a.cue"], { cwd });
    const address = await server.firstLine();
    const readsRight = async (start: number, count: number) => {
      await using disc = await openRemoteDisc(address);
      return truth.subarray(start * 2352, (start + count) * 2352).equals(await disc.readRaw(lba(start), count));
    };
    await readsRight(0, 1000);
    const began = performance.now();
    if (!(await readsRight(0, SECTORS))) throw new Error("The sectors are wrong.");
    const speed = truth.length / 1000 / (performance.now() - began);

    const doomed = Array.from({ length: KILLED }, () => doomedClient(address));
    await Promise.all(doomed.map(({ stdout }) => once(stdout, "data")));
    const reads = Array.from({ length: CLIENTS }, (_, index) =>
      readsRight(index * 1500, CLIENT_SECTORS).catch(() => false),
    );
    for (const [index, child] of doomed.entries()) setTimeout(() => child.kill("SIGKILL"), 200 + index * 100);
    const right = (await Promise.all(reads)).filter(Boolean).length;
    return [
      {
        name: "sectors over loopback",
        value: speed,
        unit: "MB/s",
        atLeast: 50,
        detail: "235 MB, between two processes",
      },
      {
        name: "clients with the right bytes",
        value: right,
        unit: `of ${CLIENTS}`,
        atLeast: CLIENTS,
        detail: `while ${KILLED} more are killed mid-call`,
      },
    ];
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}
