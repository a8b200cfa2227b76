import { ClassicType, Control } from "../../protocol/stub/index.js";
import type { MemoryRange } from "../../src/cdi/index.js";
import type { MemoryMap } from "../m68k/memory-map.js";
import { ClassicFrames } from "./classic-frames.js";
import type { Machine, Task } from "./machine.js";
import { Process } from "./os9/process.js";

const ANSWER_WINDOW_MS = { long: 1000, short: 50 } as const;
const BOOT_STACK = 0x1500;

/** The ROM's offer at power-on. Silence, or any other byte, means a normal boot. */
export function* offerSubset(machine: Machine): Task<boolean> {
  machine.clearInput();
  yield* machine.send([Control[machine.readings.greeting]]);
  return (yield* machine.receive(machine.time + ANSWER_WINDOW_MS[machine.readings.answerWindow])) === Control.ack;
}

/** The download subset. It gives the range that was loaded, once the host ends it. */
export function* runSubset(machine: Machine, memory: MemoryMap, violation: (text: string) => void): Task<MemoryRange> {
  let pointer: number | undefined;
  let [low, high] = [Infinity, 0];
  const store = (byte: number): void => {
    if (pointer === undefined) {
      violation("WRITE before ADDRESS");
      return;
    }
    memory.write8(pointer, byte);
    low = Math.min(low, pointer);
    high = Math.max(high, ++pointer);
  };
  const storesAfterCheck = machine.readings.subsetWrites === "after-check";
  const frames = new ClassicFrames(machine, { highestType: ClassicType.end, store, storesAfterCheck, violation });
  machine.setBaudRate(19200);
  for (;;) {
    const { type, value } = yield* frames.nextRequest();
    yield* machine.send([Control.ack]);
    if (type === ClassicType.address) pointer = value;
    if (type === ClassicType.execute) yield* new Process(memory, undefined, violation).runSubroutine(value, BOOT_STACK);
    if (type === ClassicType.end) break;
  }
  yield* machine.drain();
  if (machine.readings.loadedRange === "up-to-pointer") high = pointer ?? 0;
  return high <= low ? { address: 0, size: 0 } : { address: low & ~1, size: high - (low & ~1) };
}
