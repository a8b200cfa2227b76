import { expect, test } from "vitest";
import { concatBytes } from "../../../protocol/bytes.js";
import { encodeClassicRequest } from "../../../protocol/stub/classic.js";
import { atWrongRate } from "../../../sim/cdi/line-faults.js";
import { simulatePlayer } from "../../../sim/cdi/player.js";
import { ServedPlayer } from "../../../sim/cdi/served-player.js";
import { buildProgramModule } from "../../../src/cdi/module-builder.js";
import { startProgram } from "../../../src/cdi/program.js";
import { Wire } from "../../../src/cdi/stub/wire.js";
import { joinedPlayer, STUBS } from "../../support/player.js";
import { printingProgram } from "../../support/programs.js";

test("bytes take their real time on the line", async () => {
  const sim = simulatePlayer({ start: "disc", program: printingProgram("x".repeat(961)), faults: { latencyMs: 0 } });
  const wire = new Wire(sim.link);
  await wire.receiveCount(1, 10_000);
  const start = sim.clock.now();
  await wire.receiveCount(960, 100);
  expect(sim.clock.now() - start).toBeCloseTo(1000, 0);
});

test("a byte at another rate is sampled as a UART would", () => {
  expect([atWrongRate(0x55, 9600, 9600), atWrongRate(0x01, 9600, 19200), atWrongRate(0xff, 19200, 9600)]).toEqual([
    [0x55],
    [0x06, 0x80],
    [],
  ]);
});

test("with no answer to its SOH the player boots its shell; with a full NVRAM it does not", async () => {
  for (const [size, state] of [
    [100, "shell"],
    [7900, "nvram-full"],
  ] as const) {
    const sim = simulatePlayer({ nvram: { Save: new Uint8Array(size) } });
    expect([...(await sim.link.read(1000)), ...(await sim.link.read(10_000))]).toEqual([1]);
    expect(sim.state).toBe(state);
  }
});

test("a module of too low a revision loses to the ROM's shell", async () => {
  const sim = simulatePlayer();
  await startProgram(sim.link, buildProgramModule({ code: Uint8Array.of(0x60, 0xfe), revision: 0 }));
  await sim.link.read(5000);
  expect(sim.state).toBe("shell");
});

test("a program that forgets raw mode has its input echoed, and dies of Ctrl-C", async () => {
  // loop: moveq #0,d0; moveq #1,d1; lea -64(sp),a0; I$Read; bra loop
  const code = concatBytes([[0x70, 0, 0x72, 1, 0x41, 0xef, 0xff, 0xc0, 0x4e, 0x40, 0, 0x89, 0x60, 0xf2]]);
  const sim = simulatePlayer({ start: "running", program: buildProgramModule({ code }) });
  await sim.link.write(Uint8Array.of(0x41, 0x17, 0x42));
  expect(await new Wire(sim.link).receiveCount(3, 100)).toEqual(Uint8Array.of(0x41, 0x42));
  await sim.link.write(Uint8Array.of(3));
  expect(await sim.link.read(5000)).toEqual(Uint8Array.of(1));
});

test("a bus error kills the classic stub, and careless reads are recorded", async () => {
  const { sim, player } = await joinedPlayer({ stub: "classic" });
  await player.readMemory(0x300000, 1);
  await expect(player.readMemory(0x80000, 1)).rejects.toThrow();
  expect([...new Set(sim.violations)].slice(0, 2)).toEqual(["I/O was touched at 300000", "bus error at 080000"]);
});

test.each(STUBS)("a served %s stub takes a request that follows BAUDRATE's ACK at once", async (stub) => {
  const address = encodeClassicRequest({ type: "address", address: 0 });
  const stop = new AbortController();
  const heard: number[] = [];
  const toSend = [encodeClassicRequest({ type: "baudRate", baudRate: 19200 })];
  let rate = 9600;
  const socket = {
    take: () => toSend.shift() ?? new Uint8Array(0),
    baudRate: () => rate,
    send(bytes: Uint8Array) {
      heard.push(...bytes);
      if (heard.length > 8) stop.abort();
      if (heard.length !== 8) return;
      toSend.push(concatBytes([[0x06], address]));
      rate = 19200;
    },
  };
  await new ServedPlayer({ stub, start: "running", smallRoms: true }, false).serve(socket, stop.signal);
  expect(heard.slice(8)).toEqual([0x06]);
});
