import { equalBytes } from "../../protocol/bytes.js";
import { DiscwireError } from "../../protocol/error.js";
import type { LineFaults } from "../../sim/cdi/line-faults.js";
import { simulatePlayer } from "../../sim/cdi/player.js";
import { Random } from "../../sim/random.js";
import { connectPlayer } from "../../src/cdi/connect.js";

/** Far beyond what any of these small jobs needs, even at 4800 baud with constant retries. */
const HANG_MS = 30 * 60_000;
const FREE_RAM = 0x20000;

function faultsFrom(random: Random, seed: number): LineFaults {
  const rate = () => (random.chance(0.5) ? random.pick([1e-4, 3e-4, 1e-3, 3e-3]) : 0);
  return {
    seed,
    flip: rate(),
    pairedFlip: rate(),
    lose: rate(),
    repeat: rate(),
    loseAck: random.pick([0, 0, 0.02, 0.1]),
    echo: random.chance(0.15),
    latencyMs: random.pick([1, 4, 16, 40]),
    stall: random.chance(0.2) ? { chance: 3e-4, ms: random.pick([100, 700, 3000]) } : undefined,
    maxBaudRate: random.chance(0.1) ? 9600 : undefined,
    powerCycleAtByte: random.chance(0.05) ? random.below(6000) : undefined,
  };
}

/** One seeded job on a bad line: a read, a download or a file, under either stub, with or without our routines. */
export async function faultRun(seed: number) {
  const random = new Random(seed);
  const stub = random.pick(["downloaded", "downloaded", "classic", "classic", "plain"] as const);
  const job = random.pick(["read", "read", "read", "write", "file"] as const);
  const faults = faultsFrom(random, seed);
  const sim = simulatePlayer({
    start: "running",
    baudRate: 19200,
    cartridge: "none",
    stub: stub === "downloaded" ? stub : "classic",
    execute: stub === "plain" ? "ignored" : "subroutine",
    faults,
  });
  const data = random.bytes(1 + random.below(2500));
  const [offset, size] = [random.below(400_000), random.pick([100, 1500, 5000, 20_000])];
  const stop = new AbortController();
  const onFrame = () => sim.clock.now() > HANG_MS && stop.abort();
  const options = { signal: stop.signal };
  let outcome: string;
  try {
    const player = await connectPlayer(sim.link, { join: true, onFrame, ...options });
    let right: boolean;
    let verified = true;
    if (job === "read") {
      const read = await player.readMemory(sim.roms[0].address + offset, size, options);
      verified = read.verified;
      right = equalBytes(read.bytes, sim.roms[0].bytes.subarray(offset, offset + size));
    } else if (job === "write") {
      await player.writeMemory(FREE_RAM, data, options);
      right = equalBytes(sim.peek(FREE_RAM, data.length), data);
    } else {
      await player.writeFile("/nvr/HISCORE", data, { force: true, ...options });
      right = equalBytes(sim.nvram.get("HISCORE") ?? new Uint8Array(0), data);
    }
    outcome = verified ? (right ? "verified" : "WRONG") : "unverified";
  } catch (error) {
    if (!(error instanceof DiscwireError) && !stop.signal.aborted) throw error;
    outcome = stop.signal.aborted ? "HANG" : (error as DiscwireError).code;
  }
  return { seed, stub, job, faults, outcome, seconds: sim.clock.now() / 1000, violations: sim.violations };
}
