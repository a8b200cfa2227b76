import { encodeLatin1, equalBytes, isDiscwireError } from "../../protocol/index.js";
import type { WorkOptions } from "../core/index.js";
import type { Link } from "../link/index.js";
import { ClassicStub } from "./stub/classic-stub.js";
import { awaitPlayer, BOOT_BAUD_RATE, wireFor } from "./stub/start-up.js";
import { findRate } from "./stub/stub.js";
import { ANSWER_MS, type Wire } from "./stub/wire.js";

/** What is wrong with a cable, if anything. @public */
export interface LineDiagnosis {
  /** The kind of fault, for programs. */
  readonly verdict: "good" | "silent" | "loopback" | "wrong-rate" | "deaf";
  /** What was seen, as a sentence. */
  readonly finding: string;
  /** What to check, or what to do next. */
  readonly advice: string;
}

/** Options of {@link diagnoseLine}. @public */
export interface DiagnoseLineOptions extends WorkOptions {
  /** How long to wait for the player to be switched on; 30 s unless given. */
  readonly timeoutMs?: number;
  /** For MiSTer's CD-i core: stay at 115200. */
  readonly mister?: boolean;
}

const WAIT_MS = 30_000;
/** No byte of it means anything to a player or a stub; a space would open the self-test. */
const PROBE: Uint8Array = encodeLatin1("discwire-echo");

const DIAGNOSES: Readonly<Record<LineDiagnosis["verdict"], readonly [finding: string, advice: string]>> = {
  good: [
    "The player is heard, and it hears the computer.",
    "The cable is good. Switch the player off before the next command.",
  ],
  silent: [
    "Nothing at all was heard.",
    "Check the wire from the player's TXD (MiniDIN pin 3) to the computer's RXD (DE-9 pin 2), and ground (pin 5 at both ends). Bridge the player's pins 6 and 7. The player must be switched on while this command waits; one with no download subset says nothing until a stub disc starts.",
  ],
  loopback: [
    "Everything that is sent comes straight back, and no player was heard.",
    "The computer's TXD and RXD (DE-9 pins 3 and 2) are joined: look for a short or a loopback plug. The port itself works.",
  ],
  "wrong-rate": [
    "Bytes arrive, but they make no sense at 9600 baud.",
    "Something is sending at another rate (as MiSTer does), the ground wire (pin 5) is open, or the adapter has TTL levels and needs an RS-232 level shifter.",
  ],
  deaf: [
    "The player is heard starting, but it does not answer the computer.",
    "Check the wire from the computer's TXD (DE-9 pin 3) to the player's RXD (MiniDIN pin 2). A player also falls silent while its CTS (pin 6) is low: bridge it to the player's pin 7.",
  ],
};

async function echoes(wire: Wire): Promise<boolean> {
  await wire.send("probe", PROBE);
  return equalBytes(await wire.receiveCount(PROBE.length, ANSWER_MS), PROBE);
}

async function judge(wire: Wire, timeoutMs: number): Promise<LineDiagnosis["verdict"]> {
  try {
    const greeting = await awaitPlayer(wire, timeoutMs);
    const stub = new ClassicStub(wire, greeting.from === "subset");
    if (!stub.isSubset) return (await findRate(stub, [wire.baudRate], 3)) ? "good" : "deaf";
    // The subset would otherwise hold the boot up for ever.
    await stub.end();
    return "good";
  } catch (error) {
    if (isDiscwireError(error, "player-deaf")) return "deaf";
    if (isDiscwireError(error, "line-garbage")) return "wrong-rate";
    if (!isDiscwireError(error, "player-silent")) throw error;
  }
  // Nothing is sent until now, since a byte during power-on would make the player skip its subset.
  const heardSomething = wire.bytesHeard > 0;
  if (await findRate(new ClassicStub(wire), [BOOT_BAUD_RATE, 19200], 1)) return "good";
  await wire.setBaudRate(BOOT_BAUD_RATE);
  if (await echoes(wire)) return "loopback";
  return heardSomething ? "wrong-rate" : "silent";
}

/**
 * Listens while the player is switched on, and tells which wire is at fault. It changes nothing on the player.
 * @public
 */
export async function diagnoseLine(link: Link, options: DiagnoseLineOptions = {}): Promise<LineDiagnosis> {
  const wire = wireFor(link, options);
  await wire.setBaudRate(BOOT_BAUD_RATE);
  options.onProgress?.({ phase: "wait", item: "for the player", done: 0, unit: "items" });
  const verdict = await judge(wire, options.timeoutMs ?? WAIT_MS);
  const [finding, advice] = DIAGNOSES[verdict];
  return { verdict, finding, advice };
}
