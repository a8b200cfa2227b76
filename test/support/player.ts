import { expect } from "vitest";
import type { SimulatePlayerOptions } from "../../sim/cdi/options.js";
import { simulatePlayer } from "../../sim/cdi/player.js";
import { type ConnectPlayerOptions, connectPlayer } from "../../src/cdi/connect.js";

/** Our firmware on the 68000 core, and the TypeScript stub that behaves like cdistub. */
export const STUBS = ["downloaded", "classic"] as const;

/** A simulated player whose stub is already running at 19200, with a host joined to it. */
export async function joinedPlayer(options: SimulatePlayerOptions = {}, connect: ConnectPlayerOptions = {}) {
  const sim = simulatePlayer({ start: "running", baudRate: 19200, ...options });
  return { sim, player: await connectPlayer(sim.link, { join: true, ...connect }) };
}

/** `toEqual` on half a megabyte is slow, and its report is useless. */
export function expectSameBytes(actual: Uint8Array | undefined, expected: Uint8Array) {
  expect(actual?.length).toBe(expected.length);
  expect(actual?.findIndex((byte, index) => byte !== expected[index])).toBe(-1);
}
