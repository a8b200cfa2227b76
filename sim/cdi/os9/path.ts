import { Os9Error } from "../../../protocol/index.js";
import type { Task } from "../machine.js";

/** A system call's failure, which reaches the caller as the carry flag and this number. */
export class CallFailure {
  constructor(readonly number: number) {}
}

export function fail(name: keyof typeof Os9Error): never {
  throw new CallFailure(Os9Error[name]);
}

/** An open path. What a kind of path leaves out is an unknown service. */
export interface Path {
  /** The name of its device, with no slash. */
  readonly device: string;
  /** The 128 option bytes, whose first is the device's class. */
  readonly options: Uint8Array;
  read(count: number, line: boolean): Task<Uint8Array>;
  write?(bytes: Uint8Array, line: boolean): Task<number>;
  setOptions?(options: Uint8Array): void;
  ready?(): number;
  size?(): number;
  position?: number;
  free?(): number;
  close?(): void;
}

export function optionsOf(deviceClass: number): Uint8Array {
  const options = new Uint8Array(128);
  options[0] = deviceClass;
  return options;
}

/** A path that can be read at any position. Error 211 comes only when nothing is left. */
export function readablePath(
  device: string,
  deviceClass: number,
  size: () => number,
  fetch: (offset: number, count: number) => Task<Uint8Array>,
): Path {
  const path = {
    device,
    options: optionsOf(deviceClass),
    position: 0,
    size,
    *read(count: number, line: boolean): Task<Uint8Array> {
      if (path.position >= size()) fail("endOfFile");
      let bytes = yield* fetch(path.position, Math.min(count, size() - path.position));
      if (line && bytes.includes(0x0d)) bytes = bytes.subarray(0, bytes.indexOf(0x0d) + 1);
      path.position += bytes.length;
      return bytes;
    },
  };
  return path;
}
