import { expect, test } from "vitest";
import {
  buildProgramModule,
  checkConformance,
  type SimulatePlayerOptions,
  simulatePlayer,
} from "../../sim/testing/index.node.js";
import { DISCWIRE_STUB } from "../../src/index.js";
import { discwire } from "../support/cli.js";

async function outcomes(options: SimulatePlayerOptions, stub?: Uint8Array) {
  const { passed, rules } = await checkConformance(simulatePlayer(options).link, {
    stub,
    join: options.start === "running",
    mister: options.mister,
  });
  const having = (wanted: string) => rules.filter(({ outcome }) => outcome === wanted).map(({ id }) => id);
  return { passed, failed: having("failed"), skipped: having("skipped") };
}

/** Our own firmware, with one run of bytes changed. */
function patchedStub(find: number[], replace: number[]) {
  const code = Buffer.from(DISCWIRE_STUB.subarray(0x50));
  const at = code.indexOf(Buffer.from(find));
  expect(at).toBeGreaterThan(0);
  code.set(replace, at);
  return buildProgramModule({ code, dataBytes: 16384, stackBytes: 4096 });
}

test.each([
  ["our stub", {}, []],
  ["our stub on MiSTer", { mister: true }, ["baud-rate"]],
  ["the classic stub", { stub: "classic" }, ["checked-crc", "checked-nak", "checked-repeat"]],
  ["a running stub", { start: "running", baudRate: 19200 }, []],
  ["a stub disc", { model: "no-subset" }, ["subset-ack", "subset-nak", "subset-boot"]],
] as const)("%s passes", async (_name, options, skipped) => {
  expect(await outcomes(options)).toEqual({ passed: true, failed: [], skipped });
});

const swapping = (from: number, to: number, towardsHost: boolean) => ({
  script: (byte: number, _index: number, toHost: boolean) => [byte === from && toHost === towardsHost ? to : byte],
});

test.each([
  ["a stub that does not run code", { stub: "classic", execute: "ignored" }, "execute"],
  ["a stub with a tiny buffer", { stub: "classic", mostBufferBytes: 64 }, "buffer"],
  ["a driver that ignores the rate", { ignoresBaudCodes: true }, "baud-rate"],
  ["a port that turns DEL into backspace", { start: "running", faults: swapping(0x7f, 8, false) }, "eight-bits"],
  ["a stub that answers with CAN for NAK", { start: "running", faults: swapping(0x15, 0x14, true) }, "nak"],
  [
    "a system that opens missing files",
    { stub: "classic", onCall: (call: number) => (call === 0x84 ? 215 : undefined) },
    "call-error",
  ],
  ["a player that never starts the download", { stub: "dead" }, "subset-boot"],
  ["silence", { wiring: "silent" }, "power-on"],
] as const)("%s fails", async (_name, options, rule) => {
  const { passed, failed } = await outcomes(options);
  expect([passed, failed[0]]).toEqual([false, rule]);
});

test("firmware that forgets raw mode fails", async () => {
  // I$SetStt's number, where it is pushed as an argument, becomes I$GetStt's.
  expect((await outcomes({}, patchedStub([0x48, 0x78, 0, 0x8e], [0x48, 0x78, 0, 0x8d]))).passed).toBe(false);
});

test("the command prints each rule", async () => {
  expect(await discwire(["sim", "check", "--port", "sim"])).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/passed +checked-repeat/),
  });
});
