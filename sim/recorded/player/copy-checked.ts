// Discwire's stub as the recording shows it. It says that it has no memory for packing, so hosts read plainly.
import { bigEndian, concatBytes } from "../../../protocol/index.js";
import { CheckedStatus, sealed } from "../../../protocol/stub/index.js";
import { lacks } from "../lacks.js";
import { registersIn } from "./checked-watch.js";
import { type CopyParts, chooseBaudRate } from "./copy-parts.js";
import { CALL_REGISTERS } from "./facts.js";
import { type CheckedFrame, fieldOf } from "./requests.js";

interface Reply {
  readonly status?: number;
  readonly payload?: Uint8Array;
}

const RESPONSE_MARK = 0xd9;
const MOST_READ_BYTES = 0xffff;

const words = (...values: number[]): Reply => ({ payload: concatBytes(values.map((value) => bigEndian(value, 4))) });

function replyTo(request: CheckedFrame, { facts, memory, system }: CopyParts): Reply {
  const [first, second] = [fieldOf(request, 0), fieldOf(request, 1)];
  const range = { address: first, size: second };
  switch (request.type) {
    case "hello":
      return words(facts.stubVersion!);
    case "end":
      return {};
    case "write":
      memory.write(first, request.body.subarray(4));
      return {};
    case "read":
      if (second > MOST_READ_BYTES) return { status: CheckedStatus.refused };
      return memory.faultsIn(range) ? { status: CheckedStatus.fault } : { payload: memory.read(first, second) };
    case "crc32":
      return memory.faultsIn(range) ? { status: CheckedStatus.fault } : words(memory.crc32(range));
    case "baudRate":
      return words(chooseBaudRate(facts, first));
    case "buffer": {
      const { size, address } = memory.lendBuffer(first);
      return words(size, address);
    }
    case "os9Call": {
      const before = registersIn(request.body);
      const { error, results } = system.call(first, before);
      const after = { ...before, ...results, ...(error !== undefined && { d1: error }) };
      return words(Number(error !== undefined), ...CALL_REGISTERS.map((name) => after[name]!));
    }
    case "modules":
      return words(memory.summarise(first, second, fieldOf(request, 2)).length);
    case "packBegin":
      return { status: CheckedStatus.noMemory };
    case "packRead":
      // The host was in the middle of a recorded stream. When that ends early, it reads the rest plainly.
      return { status: CheckedStatus.streamEnded };
    case "execute":
      throw lacks("what the code that the host runs would do");
    default:
      return { status: CheckedStatus.refused };
  }
}

export function answerChecked(request: CheckedFrame, parts: CopyParts): Uint8Array {
  const { status = CheckedStatus.done, payload = new Uint8Array(0) } = replyTo(request, parts);
  return sealed(concatBytes([[RESPONSE_MARK, request.sequence], payload, [status], bigEndian(payload.length, 2)]));
}
