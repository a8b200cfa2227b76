import { describe, expect, test } from "vitest";
import { Os9Call, Os9Error } from "../../protocol/os9.js";
import { simulatePlayer } from "../../sim/cdi/player.js";
import { connectPlayer } from "../../src/cdi/connect.js";
import { diagnoseLine } from "../../src/cdi/doctor.js";
import { buildModule, buildProgramModule } from "../../src/cdi/module-builder.js";
import { failureOf } from "../support/failure.js";
import { joinedPlayer, STUBS } from "../support/player.js";

const SYNC = Uint8Array.of(0x4a, 0xfc);
const FIRST_MODULE = 0x400400;

describe.each(STUBS)("with the %s stub", (stub) => {
  const kind = stub === "classic" ? "classic" : "discwire";

  test("the stub that answers is believed, though ours was sent", async () => {
    const sim = simulatePlayer({ stub });
    const player = await connectPlayer(sim.link);
    expect(player.stub).toEqual({ kind, banner: expect.stringContaining("CD-i Stub") });
    await player.close();
    expect([sim.state, sim.violations]).toEqual(["starting", []]);
  });

  test.each([2400, 9600, 19200])("a stub left running at %i baud is joined", async (baudRate) => {
    const sim = simulatePlayer({ stub, start: "running", baudRate });
    const player = await connectPlayer(sim.link, { join: true, baudRate: false });
    expect([player.stub.kind, player.baudRate]).toEqual([kind, baudRate]);
  });

  test("a kept stub is joined again, and is sent nothing that it does not know", async () => {
    const sim = simulatePlayer({ stub });
    await (await connectPlayer(sim.link, { keep: true })).close();
    const player = await connectPlayer(sim.connect(), { join: true });
    expect((await player.readMemory(FIRST_MODULE, 2)).bytes).toEqual(SYNC);
    expect(sim.violations).toEqual([]);
  });

  test("a running stub is restarted by cable", async () => {
    const sim = simulatePlayer({ stub, start: "running", baudRate: 19200 });
    expect((await connectPlayer(sim.link, { reset: true })).stub.banner).toContain("CD-i Stub");
  });

  test.each([
    ["an echoing cable", { faults: { echo: true } }],
    ["a slow adapter that splits its input", { faults: { latencyMs: 40 }, maxChunk: 3 }],
    ["a stub disc", { start: "disc" }],
    ["MiSTer", { mister: true }],
  ] as const)("start-up, writing and reading work with %s", async (_name, options) => {
    const sim = simulatePlayer({ stub, ...options });
    const player = await connectPlayer(sim.link, { mister: "mister" in options });
    const bytes = Uint8Array.from({ length: 1500 }, (_, index) => index);
    expect(await player.writeMemory(0x20000, bytes)).toEqual({ verified: true });
    expect((await player.readMemory(0x20000, 1500)).bytes).toEqual(bytes);
  });

  test("executed code runs once and returns", async () => {
    const { sim, player } = await joinedPlayer({ stub });
    // addq.w #1,$20010; rts
    await player.writeMemory(0x20000, Uint8Array.of(0x52, 0x79, 0, 2, 0, 0x10, 0x4e, 0x75, ...new Uint8Array(10)));
    expect(await player.execute(0x20000)).toEqual({ returned: true });
    expect(sim.peek(0x20010, 2)).toEqual(Uint8Array.of(0, 1));
  });

  test("a player that is switched off ends the job with an error", async () => {
    const { sim, player } = await joinedPlayer({ stub });
    sim.powerCycle(Infinity);
    expect((await failureOf(player.readMemory(FIRST_MODULE, 2))).code).toBe("stub-silent");
  });
});

describe("our firmware", () => {
  test.each([
    ["the device list", { inheritsPaths: false }],
    ["the usual names", { inheritsPaths: false, listsPort: false, model: "210" }],
  ] as const)("finds the port through %s", async (_name, options) => {
    expect((await connectPlayer(simulatePlayer(options).link)).stub.kind).toBe("discwire");
  });

  test("finds the port when its inherited paths lead nowhere, whatever their name", async () => {
    const onCall = (call: number, { d }: { d: Uint32Array }) =>
      (call === Os9Call.Read || call === Os9Call.Write) && (d[0] & 0xffff) < 3 ? Os9Error.endOfFile : undefined;
    expect((await connectPlayer(simulatePlayer({ onCall }).link)).stub.banner).toContain("Discwire");
  });

  test("survives a bus error, in a read, a write and executed code", async () => {
    const { player } = await joinedPlayer();
    expect((await failureOf(player.readMemory(0x500000, 16))).code).toBe("memory-fault");
    expect((await failureOf(player.readMemory(0x47f000, 8192))).code).toBe("memory-fault");
    expect((await failureOf(player.writeMemory(0x500000, SYNC))).code).toBe("memory-fault");
    expect(await player.execute(0x500000)).toEqual({ returned: false });
    expect((await player.readMemory(FIRST_MODULE, 2)).bytes).toEqual(SYNC);
  });

  test("stays reachable when the driver ignores a new rate", async () => {
    const player = await connectPlayer(simulatePlayer({ ignoresBaudCodes: true }).link);
    expect(player.baudRate).toBe(9600);
    expect((await player.readMemory(FIRST_MODULE, 2)).bytes).toEqual(SYNC);
  });
});

describe("a bad day", () => {
  test.each([
    ["silence", { wiring: "silent" }, {}, "player-silent"],
    ["a player that cannot hear", { wiring: "deaf" }, {}, "player-deaf"],
    ["a stub that does not start", { stub: "dead" }, {}, "stub-did-not-start"],
    ["no stub to join", { wiring: "silent" }, { join: true }, "stub-silent"],
    ["a banner at another rate", { start: "disc" }, { waitBaudRate: 19200 }, "line-garbage"],
    ["a stub that is no module", {}, { stub: new Uint8Array(100) }, "program-invalid"],
    ["a stub of another name", {}, { stub: buildModule({ name: "other" }) }, "program-invalid"],
  ] as const)("%s has its own error", async (_name, simOptions, options, code) => {
    const error = await failureOf(connectPlayer(simulatePlayer(simOptions).link, options));
    expect(error.code).toBe(code);
    if (code === "stub-did-not-start") expect(error.hint).toContain("`stub`");
  });

  test("a stub that exits at once is reported, not taken for the subset", async () => {
    const stub = buildProgramModule({ code: Uint8Array.of(0x4e, 0x40, 0, 6) });
    expect((await failureOf(connectPlayer(simulatePlayer().link, { stub }))).code).toBe("stub-did-not-start");
  });

  test("the subset alone writes, and refuses to read", async () => {
    const sim = simulatePlayer();
    const player = await connectPlayer(sim.link, { stub: false });
    expect(await player.writeMemory(0x8000, SYNC)).toEqual({ verified: false });
    expect(sim.peek(0x8000, 2)).toEqual(SYNC);
    expect((await failureOf(player.readMemory(0x8000, 2))).code).toBe("stub-needed");
  });
});

test.each([
  ["good", {}],
  ["good", { faults: { echo: true } }],
  ["good", { start: "running", baudRate: 19200 }],
  ["silent", { wiring: "silent" }],
  ["loopback", { wiring: "loopback" }],
  ["deaf", { wiring: "deaf" }],
  ["wrong-rate", { start: "disc", faults: { script: (byte: number) => [byte ^ 0x80] } }],
] as const)("the doctor finds a line %s: %j", async (verdict, options) => {
  expect((await diagnoseLine(simulatePlayer({ stub: "classic", ...options }).link)).verdict).toBe(verdict);
});
