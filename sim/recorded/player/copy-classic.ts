// The classic messages, as the recorded stub would answer them. It does the jobs of Discwire's routine itself, and runs
// no code.
import { bigEndian, concatBytes, crc32, u32be, viewOf } from "../../../protocol/index.js";
import {
  CALL_FAILED_BIT,
  ClassicType,
  Control,
  IDENTITY_ANSWER,
  IDENTITY_QUESTION,
  REGISTER_BITS,
} from "../../../protocol/stub/index.js";
import { lacks } from "../lacks.js";
import { bitsOf } from "./classic-watch.js";
import { type CopyParts, chooseBaudRate } from "./copy-parts.js";
import { CALL_REGISTERS } from "./facts.js";
import { type ClassicFrame, fieldOf } from "./requests.js";
import { encodeResult, jobEndingAt, type RoutineJob, type RoutineResult } from "./routine-job.js";

const ACK: Uint8Array = Uint8Array.of(Control.ack);

function withResponse({ type }: ClassicFrame, ...fields: Uint8Array[]): Uint8Array {
  const frame = concatBytes([[Control.dle, ClassicType[type]], ...fields]);
  return concatBytes([ACK, frame, [frame.reduce((sum, byte) => sum ^ byte)]]);
}

export class ClassicCopy {
  /** D0 to D7, then A0 to A7. */
  readonly #saved = new Uint8Array(64);
  #pointer = 0;
  /** While the registers are the data area, the offsets in `#saved` of its bytes. */
  #chosen: number[] | undefined;

  constructor(private readonly parts: CopyParts) {}

  answer(request: ClassicFrame): Uint8Array {
    const { facts, memory } = this.parts;
    const { type, value, data } = request;
    switch (type) {
      case "address":
      case "registers":
        this.#pointer = type === "address" ? value : 0;
        this.#chosen =
          type === "address" ? undefined : bitsOf(value).flatMap((bit) => [0, 1, 2, 3].map((at) => 4 * bit + at));
        return ACK;
      case "write":
        this.#write(this.#advance(data.length), data);
        return ACK;
      case "read":
        return withResponse(request, bigEndian(value, 2), this.#read(this.#advance(value), value));
      case "buffer": {
        const { address, size } = memory.lendBuffer(value);
        [this.#pointer, this.#chosen] = [address, undefined];
        return withResponse(request, bigEndian(size, 2), bigEndian(address, 4));
      }
      case "baudRate":
        return withResponse(request, bigEndian(chooseBaudRate(facts, value), 4));
      case "os9Call":
        return withResponse(request, bigEndian(this.#call(value), 4));
      case "execute":
        this.#runRoutine();
        return Uint8Array.of(Control.ack, Control.em);
      case "end":
        return ACK;
    }
  }

  #advance(count: number): number {
    this.#pointer += count;
    return this.#pointer - count;
  }

  #read(start: number, size: number): Uint8Array {
    const chosen = this.#chosen;
    if (!chosen) return this.parts.memory.read(start, size);
    return Uint8Array.from({ length: size }, (_, index) => this.#saved[chosen[start + index] ?? -1] ?? 0);
  }

  #write(start: number, data: Uint8Array): void {
    const saved = this.#saved;
    if (!this.#chosen) {
      this.parts.memory.write(start, data);
      return;
    }
    for (const [index, at] of this.#chosen.slice(start, start + data.length).entries()) saved[at] = data[index]!;
    const { stubVersion } = this.parts.facts;
    const isAsked = u32be(saved, 0) === IDENTITY_QUESTION.d0 && u32be(saved, 4) === IDENTITY_QUESTION.d1;
    if (isAsked && stubVersion !== undefined)
      saved.set(concatBytes([bigEndian(IDENTITY_ANSWER, 4), bigEndian(stubVersion, 4)]));
  }

  /** Gives the mask of the registers that changed, with the bit that says whether the call failed. */
  #call(call: number): number {
    const saved = viewOf(this.#saved);
    const before = Object.fromEntries(CALL_REGISTERS.map((name) => [name, saved.getUint32(4 * REGISTER_BITS[name])]));
    const { error, results } = this.parts.system.call(call, before);
    const after = { ...before, ...results, ...(error !== undefined && { d1: error }) };
    const changed = CALL_REGISTERS.filter((name) => after[name] !== before[name]);
    for (const name of changed) saved.setUint32(4 * REGISTER_BITS[name], after[name]!);
    return changed.reduce((mask, name) => mask + 2 ** REGISTER_BITS[name], error === undefined ? 0 : CALL_FAILED_BIT);
  }

  #runRoutine(): void {
    const { memory } = this.parts;
    const job = this.#chosen ? undefined : jobEndingAt(memory.bytes, this.#pointer);
    if (!job?.kind) throw lacks("what the code that the host runs would do");
    memory.write(job.resultAddress, encodeResult(job, this.#resultOf(job)));
  }

  #resultOf(job: RoutineJob): RoutineResult {
    const { memory } = this.parts;
    const [address, size, out] = [fieldOf(job, 0), fieldOf(job, 1), fieldOf(job, 2)];
    if (job.kind === "crc32") return { finished: false, value: memory.crc32({ address, size }), dataCrc: 0 };
    // A packed stream ends at once, and the host then reads plainly.
    if (job.kind !== "modules") return { finished: job.kind === "packMore", value: 0, dataCrc: 0 };
    const records = memory.summarise(address, size, out);
    return { finished: false, value: records.length, dataCrc: crc32(records) };
  }
}
