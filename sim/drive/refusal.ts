import type { ScsiSense } from "../../protocol/mmc/index.js";

/** Thrown anywhere in a simulated command, to end it with check condition. */
export class Refusal extends Error {
  constructor(readonly sense: ScsiSense) {
    super("The simulated drive refused a command.");
  }
}

/** Thrown anywhere in a simulated command, to have it never come back. */
export class Hang extends Error {
  constructor() {
    super("The simulated drive hangs.");
  }
}
