import { Os9Call, Os9Mode, Os9Status } from "../../../protocol/index.js";
import type { MemoryMap } from "../../m68k/memory-map.js";
import type { Task } from "../machine.js";
import type { DiscDrive } from "./disc-drive.js";
import type { Nvram } from "./nvram.js";
import { fail, type Path } from "./path.js";
import type { SerialDriver } from "./serial.js";

/** A caller's data and address registers, which a system call changes in place. */
export interface CallRegisters {
  readonly d: Uint32Array;
  readonly a: Uint32Array;
}

export interface Devices {
  readonly nvram: Nvram;
  readonly serial: SerialDriver;
  readonly portName: string;
  readonly disc: DiscDrive;
}

const MOST_PATHS = 32;
const MOST_TRANSFER_BYTES = 1 << 20;
/** The upper half of a word result is undefined, so it is filled with this. */
const UPPER_JUNK = 0xa5a50000;

export function wordResult(value: number): number {
  return UPPER_JUNK + value;
}

/** Reads the name at A0 and leaves A0 just past it. A name ends at any character that cannot be in one. */
export function takeName(memory: MemoryMap, { a }: CallRegisters): string {
  let name = "";
  const next = (): string => String.fromCharCode(memory.read8(a[0]!));
  for (; /[\w.$/]/.test(next()); a[0]!++) name += next();
  return name || fail("badPathName");
}

/** The I$ calls of one process. */
export class IoManager {
  readonly paths: (Path | undefined)[] = [];

  constructor(
    private readonly memory: MemoryMap,
    private readonly devices: Devices,
  ) {}

  *call(number: number, registers: CallRegisters): Task {
    const { d, a } = registers;
    if (number <= Os9Call.Delete) return yield* this.#callWithName(number, registers);
    const path = this.paths[d[0]! & 0xffff] ?? fail("badPathNumber");
    const count = Math.min(d[1]!, MOST_TRANSFER_BYTES);
    if (number === Os9Call.Read || number === Os9Call.ReadLn) {
      const bytes = yield* path.read(count, number === Os9Call.ReadLn);
      this.memory.writeBytes(a[0]!, bytes);
      d[1] = bytes.length;
    } else if (number === Os9Call.Write || number === Os9Call.WritLn) {
      if (!path.write) fail("badMode");
      d[1] = yield* path.write(this.memory.readBytes(a[0]!, count), number === Os9Call.WritLn);
    } else if (number === Os9Call.Seek) {
      if (path.position !== undefined) path.position = d[1]!;
    } else if (number === Os9Call.GetStt) {
      this.#getStatus(path, registers);
    } else if (number === Os9Call.SetStt) {
      if ((d[1]! & 0xffff) !== Os9Status.Opt || !path.setOptions) fail("unknownService");
      path.setOptions(this.memory.readBytes(a[0]!, path.options.length));
    } else if (number === Os9Call.Close) {
      path.close?.();
      this.paths[d[0]! & 0xffff] = undefined;
    } else {
      fail("unknownService");
    }
  }

  *#callWithName(number: number, registers: CallRegisters): Task {
    const { d } = registers;
    const { nvram, disc } = this.devices;
    const mode = d[0]! & 0xff;
    const name = takeName(this.memory, registers);
    const nvramName = /^\/nvr\/([^/]+)$/i.exec(name)?.[1];
    if (number === Os9Call.ChgDir) return yield* disc.changeDirectory(name);
    if (number !== Os9Call.Open && number !== Os9Call.Create && number !== Os9Call.Delete) fail("unknownService");
    if (number !== Os9Call.Open && nvramName === undefined) fail(disc.owns(name) ? "writeProtected" : "moduleNotFound");
    if (number === Os9Call.Delete) return nvram.delete(nvramName!);
    let slot = 0;
    while (this.paths[slot]) slot++;
    if (slot >= MOST_PATHS) fail("pathTableFull");
    this.paths[slot] =
      number === Os9Call.Create
        ? nvram.create(nvramName!, mode, d[1]! & 0xffff)
        : yield* this.#open(name, nvramName, mode);
    d[0] = wordResult(slot);
  }

  *#open(name: string, nvramName: string | undefined, mode: number): Task<Path> {
    const { nvram, serial, portName, disc } = this.devices;
    const asDirectory = (mode & Os9Mode.directory) !== 0;
    if (name.toLowerCase() === portName) return serial.open();
    if (name.toLowerCase() === "/nvr") return asDirectory ? nvram.openDirectory() : fail("notAccessible");
    if (nvramName !== undefined) return asDirectory ? fail("notAccessible") : nvram.open(nvramName, mode);
    return disc.owns(name) ? yield* disc.open(name, asDirectory) : fail("moduleNotFound");
  }

  #getStatus(path: Path, { d, a }: CallRegisters): void {
    const code = d[1]! & 0xffff;
    if (code === Os9Status.Opt) this.memory.writeBytes(a[0]!, path.options);
    else if (code === Os9Status.Ready) d[1] = path.ready?.() ?? 1;
    else if (code === Os9Status.Size && path.size) d[2] = path.size();
    else if (code === Os9Status.Pos && path.position !== undefined) d[2] = path.position;
    else if (code === Os9Status.EOF) d[1] = path.size && path.position! >= path.size() ? fail("endOfFile") : 0;
    else if (code === Os9Status.Free && path.free) d[0] = path.free();
    else fail("unknownService");
  }
}
