import { DiscwireError, type ErrorCode, isDiscwireError, Os9Call, os9ErrorName } from "../../protocol/index.js";
import type { Allocator } from "./stub/routine.js";
import {
  Attempts,
  type MemoryRange,
  type Os9Outcome,
  type Os9Request,
  type Registers,
  type Stub,
} from "./stub/stub.js";

/** Given the registers after a call whose answer was lost, says how it ended; undefined has it made again. */
export type Inference = (after: Registers) => Os9Outcome | undefined | Promise<Os9Outcome | undefined>;

/** For a call that does no harm when made twice. */
export const repeat: Inference = () => undefined;

export async function os9Call(stub: Stub, request: Os9Request, infer: Inference): Promise<Os9Outcome> {
  for (const attempts = new Attempts(stub.wire); ; attempts.failed()) {
    try {
      return await stub.call(request);
    } catch (error) {
      if (!isDiscwireError(error, "call-uncertain")) throw error;
      const outcome = await infer(error.details as Registers);
      if (outcome) return outcome;
    }
  }
}

/** `action` completes "Cannot …", as in "open /nvr/save". The code is `os9-` and the error's name. */
export function os9Failure(action: string, number: number, hint?: string): DiscwireError {
  const name = os9ErrorName(number);
  return new DiscwireError(
    `os9-${name.toLowerCase().replaceAll(" ", "-")}` as ErrorCode,
    `Cannot ${action}: ${name} (OS-9 error ${number}).`,
    {
      hint,
      details: { os9Error: number },
    },
  );
}

export function succeeded({ error, registers }: Os9Outcome, action: string): Registers {
  if (error !== undefined) throw os9Failure(action, error);
  return registers;
}

/** A value that a call is entered with in a register, so that it shows whether the call put a result there. */
export const UNTOUCHED = 0xffffffff;

export function isOs9Failure(error: unknown): boolean {
  return isDiscwireError(error) && error.code.startsWith("os9-");
}

/** For a fact that the work can do without: undefined where the player refuses it, or an older recording lacks it. */
export function ifOffered<Fact>(reading: Promise<Fact>): Promise<Fact | undefined> {
  return reading.catch((error: unknown) => {
    if (isOs9Failure(error) || isDiscwireError(error, "memory-fault", "stub-refused", "recording-lacks"))
      return undefined;
    throw error;
  });
}

export function systemAllocator(stub: Stub): Allocator {
  // A block whose address the stub cannot tell is lost until the next reset, so no second one is asked for.
  let losesAddresses = false;
  return {
    async allocate(size: number): Promise<MemoryRange | undefined> {
      if (losesAddresses) return undefined;
      const request: Os9Request = { call: Os9Call.SRqMem, registers: { d0: size, a2: 0 }, results: ["d0", "a2"] };
      const { error, registers } = await os9Call(stub, request, (after) =>
        after.a2 ? { error: undefined, registers: after } : undefined,
      );
      losesAddresses = error === undefined && !registers.a2;
      return error === undefined && registers.a2 ? { address: registers.a2, size: registers.d0! } : undefined;
    },
    async free({ address, size }: MemoryRange): Promise<void> {
      // Better to lose the memory until the next reset than to free it twice.
      const request = { call: Os9Call.SRtMem, registers: { d0: size, a2: address } };
      await os9Call(stub, request, () => ({ error: undefined, registers: {} }));
    },
  };
}
