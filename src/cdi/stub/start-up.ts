import { concatBytes, DiscwireError, decodeLatin1 } from "../../../protocol/index.js";
import { Control } from "../../../protocol/stub/index.js";
import type { AbortOptions } from "../../core/index.js";
import type { Link } from "../../link/index.js";
import { type OnBytes, writeBlocks } from "../memory/blocks.js";
import { CheckedStub } from "./checked-stub.js";
import { ClassicStub } from "./classic-stub.js";
import { findRate } from "./stub.js";
import { QUIET_MS, Wire, type WireOptions } from "./wire.js";

export const BOOT_BAUD_RATE = 9600;
export const SUBSET_BAUD_RATE = 19200;
/** The one address at which a downloaded program is known to be found. */
export const LOAD_ADDRESS = 0x8000;

export const POWER_ON_MS = 120_000;
export const MISTER_BAUD_RATE = 115_200;
/** OS-9 on MiSTer loses input above about 38000 baud. */
export const MISTER_PACE = 30_000;

const SUBSET_SETTLE_MS = 500;
export const BOOT_MS = 40_000;
/** How often a starting stub whose banner was garbled is looked for. */
const BOOT_LOOK_MS = 3000;
const LONGEST_BANNER = 200;
const SHORTEST_BANNER = 8;
/** Switching a player on makes a few stray bytes; a wrong rate makes many. */
const MOST_STRAY_BYTES = 400;
/** Most likely first. */
const JOIN_RATES: readonly number[] = [19200, 9600, 38400, 4800, 115200, 57600, 2400, 1200];

export type Greeting = { readonly from: "subset" } | { readonly from: "stub"; readonly banner: string };

export function wireFor(
  link: Link,
  options: AbortOptions & Pick<WireOptions, "onFrame"> & { readonly mister?: boolean },
): Wire {
  const wire = new Wire(link, {
    onFrame: options.onFrame,
    fixedBaudRate: options.mister ? MISTER_BAUD_RATE : undefined,
  });
  wire.signal = options.signal;
  return wire;
}

function isText(byte: number): boolean {
  return (byte >= 0x20 && byte < 0x7f) || byte === 0x0d || byte === 0x0a || byte === 0x09;
}

/** The last line of text before an EM, if the bytes end in something like one. */
function bannerOf(before: Uint8Array): string | undefined {
  const tail = before.subarray(-2 * SHORTEST_BANNER);
  if (tail.length < SHORTEST_BANNER || tail.filter(isText).length < tail.length - 2) return undefined;
  const lines = decodeLatin1(before.filter(isText)).split(/[\r\n]+/);
  return lines.findLast((line) => line.trim() !== "")?.trim();
}

/** Listens until the deadline for a player's SOH or a stub's banner. Nothing is sent, so a boot is not disturbed. */
async function listen(wire: Wire, deadline: number, stray: { count: number }): Promise<Greeting | undefined> {
  let heard: Uint8Array = new Uint8Array(0);
  // A banner that has begun is heard out, even past the deadline.
  for (let isBusy = false; (wire.now() < deadline || isBusy) && stray.count < MOST_STRAY_BYTES; ) {
    const bytes = await wire.receive(Math.max(deadline - wire.now(), isBusy ? QUIET_MS : 0), wire.signal);
    isBusy = bytes.length > 0 && wire.now() < deadline + wire.lineMs(LONGEST_BANNER);
    for (let at = bytes.indexOf(Control.em); at >= 0; at = bytes.indexOf(Control.em, at + 1)) {
      const banner = bannerOf(concatBytes([heard, bytes.subarray(0, at)]).subarray(-LONGEST_BANNER));
      if (banner === undefined) continue;
      wire.heard("EM", bytes.subarray(at, at + 1));
      return { from: "stub", banner };
    }
    // The subset sends its one byte and waits, so that byte is always the last.
    if (bytes.at(-1) === Control.soh || bytes.at(-1) === Control.dle) {
      stray.count += bytes.length - 1 - bytes.filter(isText).length;
      wire.startUp.greeting ??= bytes.at(-1) === Control.soh ? "soh" : "dle";
      wire.heard("SOH", bytes.subarray(-1));
      return { from: "subset" };
    }
    stray.count += bytes.length - bytes.filter(isText).length;
    heard = concatBytes([heard, bytes]).subarray(-LONGEST_BANNER);
  }
  return undefined;
}

function nothingHeard(wire: Wire, strayBytes: number, answeredSoh: boolean): DiscwireError {
  const { name } = wire.link;
  if (answeredSoh && strayBytes < 8) {
    return new DiscwireError("player-deaf", `The player on ${name} was heard starting, but does not answer.`, {
      hint: "Check the wire from the computer's TXD to the player's RXD (MiniDIN pin 2), and that its CTS (pin 6) is held high. Then switch the player off and on.",
    });
  }
  if (strayBytes >= 8) {
    return new DiscwireError("line-garbage", `Only garbage arrives on ${name} at ${wire.baudRate} baud.`, {
      hint: "Something is sending at another rate, or the adapter has TTL levels. If a stub is running, set `join`.",
    });
  }
  return new DiscwireError("player-silent", `No player was heard starting on ${name}.`, {
    hint: "Connect first, then switch the player on; `diagnoseLine` checks the cable. A player with no download subset needs a stub disc, and a stub that is already running needs `join`.",
  });
}

/** Waits for a player to be switched on, and stops it in its download subset; or for a stub to start from a disc. */
export async function awaitPlayer(wire: Wire, timeoutMs: number, subsetBaudRate = SUBSET_BAUD_RATE): Promise<Greeting> {
  const listeningRate = wire.baudRate;
  const deadline = wire.now() + timeoutMs;
  const stray = { count: 0 };
  for (let answeredSoh = false; ; answeredSoh = true) {
    const greeting = await listen(wire, deadline, stray);
    if (!greeting) throw nothingHeard(wire, stray.count, answeredSoh);
    if (greeting.from === "stub") return greeting;
    await wire.send("ACK", Uint8Array.of(Control.ack));
    await wire.setBaudRate(subsetBaudRate);
    await wire.sleep(SUBSET_SETTLE_MS);
    const heardBefore = wire.bytesHeard;
    const subset = new ClassicStub(wire, true);
    subset.pingAddress = LOAD_ADDRESS;
    if (await findRate(subset, [subsetBaudRate], 4)) return greeting;
    stray.count += wire.bytesHeard - heardBefore;
    await wire.setBaudRate(listeningRate);
  }
}

/** Loads a program through the subset and lets the boot go on. The kernel checks its CRC before it runs it. */
export async function downloadAndBoot(wire: Wire, program: Uint8Array, onBytes: OnBytes): Promise<void> {
  const subset = new ClassicStub(wire, true);
  await writeBlocks(subset, LOAD_ADDRESS, program, onBytes);
  subset.pingAddress = LOAD_ADDRESS + program.length;
  await subset.end();
}

/** The banner of the stub that was just downloaded. Undefined if it was lost but the stub answers all the same. */
export async function awaitStub(wire: Wire): Promise<string | undefined> {
  await wire.setBaudRate(BOOT_BAUD_RATE);
  const began = wire.now();
  const started = (banner: string | undefined): string | undefined => {
    Object.assign(wire.startUp, { bootMs: wire.now() - began, bannerWasHeard: banner !== undefined });
    return banner;
  };
  const stray = { count: 0 };
  for (let isLate = false; !isLate; ) {
    const greeting = await listen(wire, wire.now() + BOOT_LOOK_MS, stray);
    if (greeting?.from === "stub") return started(greeting.banner);
    // An SOH that is not part of a garbled banner means that the player has restarted, and a ping would find its subset.
    if (greeting && stray.count === 0) break;
    isLate = wire.now() - began >= BOOT_MS;
    if (stray.count === 0 && !isLate) continue;
    stray.count = 0;
    if (await findRate(new ClassicStub(wire), [SUBSET_BAUD_RATE, BOOT_BAUD_RATE], 2)) return started(undefined);
  }
  throw new DiscwireError("stub-did-not-start", "The stub was downloaded, but did not start.", {
    hint: "Try once more, in case the download was damaged. Discwire's stub may not suit this player: get CD-i Fan's cdistub (a605stub for a 605 with no extra memory) from cdiemu.org and give it as `stub`.",
  });
}

/** Finds the rate of a stub that is already running. */
export async function joinStub(wire: Wire, baudRate: number | undefined): Promise<void> {
  const stub = new ClassicStub(wire);
  await wire.discard(QUIET_MS);
  const heardBefore = wire.bytesHeard;
  const rates = wire.hasFixedRate || baudRate !== undefined ? [baudRate ?? wire.baudRate] : JOIN_RATES;
  if (await findRate(stub, rates.slice(0, 3), 2)) return;
  if (await findRate(stub, rates, 2)) return;
  const garbage = wire.bytesHeard > heardBefore;
  const message = `No running stub answers on ${wire.link.name} at ${rates.join(", ")} baud${garbage ? "; only garbage arrives" : ""}.`;
  throw new DiscwireError(garbage ? "line-garbage" : "stub-silent", message, {
    hint: "Leave `join` out, and switch the player off and on. A stub stays running only with `keep`.",
    details: { joining: true },
  });
}

/** Believes the stub that answers, whatever was sent and whatever its banner says. */
export async function identifyStub(wire: Wire): Promise<ClassicStub | CheckedStub> {
  const classic = new ClassicStub(wire);
  if (!(await classic.isDiscwireStub())) return classic;
  const checked = new CheckedStub(wire);
  await checked.greet();
  return checked;
}
