import { defined, Machine, type Program } from "./machine.js";

export const SERIAL = defined("pack.h", "PACK_EFFORT_SERIAL");
export const OVERLAPPED = defined("pack.h", "PACK_EFFORT_OVERLAPPED");
const SLACK = defined("pack.h", "PACK_SLACK");
const WORKSPACE_BYTES = defined("pack.h", "PACK_WORKSPACE_BYTES");
const WORKSPACE = 0x20002;
const OUT = 0x100001;

/** One byte at 19200 baud, and the part of that which a stub can spare. */
const LINE_CLOCKS = 7812;
const SPARE_CLOCKS = 5000;
/** About what the serial driver queues. */
const WINDOW_BYTES = 100;

/** Runs the packer on the core. Nothing is mapped next to the source, the workspace or the output. */
export function pack(program: Program, source: Uint8Array, effort: number, options = {}) {
  const { address, wanted, mostInput } = { address: 0x400000, wanted: 32, mostInput: 512, ...options };
  const machine = new Machine(program);
  const out = new Uint8Array(wanted + SLACK);
  machine.memory.addRom(address, source, { writes: "fault" });
  machine.memory.addRam(WORKSPACE, new Uint8Array(WORKSPACE_BYTES).fill(0xa7));
  machine.memory.addRam(OUT, out);
  machine.call("pack_begin", WORKSPACE, address, source.length, effort);
  const pieces: { bytes: Uint8Array; clock: number }[] = [];
  while (!machine.call("pack_finished", WORKSPACE)) {
    if (pieces.length > 2 * source.length + 20) throw new Error("The stream does not end.");
    const size = machine.call("pack_some", WORKSPACE, OUT, wanted, mostInput);
    pieces.push({ bytes: out.slice(0, size), clock: machine.cpu.clock });
  }
  const packed = new Uint8Array(Buffer.concat(pieces.map(({ bytes }) => bytes)));
  return { packed, pieces, clocks: machine.cpu.clock };
}

type Run = ReturnType<typeof pack>;

/** In byte times, when packing and sending take turns. Code in video RAM runs a quarter slower. */
export const serialTime = ({ packed, clocks }: Run) => packed.length + (1.25 * clocks) / LINE_CLOCKS;

/** In byte times, when the line drains a small queue while the packer works. */
export function overlappedTime({ pieces }: Run) {
  let [time, bytes, start] = [0, 0, 0];
  for (const piece of pieces) {
    bytes += piece.bytes.length;
    if (bytes < WINDOW_BYTES && piece !== pieces.at(-1)) continue;
    time += Math.max(bytes, (piece.clock - start) / SPARE_CLOCKS);
    [bytes, start] = [0, piece.clock];
  }
  return time;
}
