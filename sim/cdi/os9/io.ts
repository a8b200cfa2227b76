import { encodeLatin1, Os9Call, Os9Mode, Os9Status } from "../../../protocol/index.js";
import type { MemoryMap } from "../../m68k/memory-map.js";
import type { Task } from "../machine.js";
import type { PlayerReadings } from "../readings.js";
import type { DiscDrive } from "./disc-drive.js";
import type { Nvram } from "./nvram.js";
import { fail, type Path } from "./path.js";

/** A caller's data and address registers, which a system call changes in place. */
export interface CallRegisters {
  readonly d: Uint32Array;
  readonly a: Uint32Array;
}

export interface Devices {
  readonly nvram: Nvram;
  /** Opens the serial port or null device of this name, if there is one. */
  readonly openPort: (name: string) => Path | undefined;
  readonly disc: DiscDrive;
}

const MOST_PATHS = 32;
const MOST_TRANSFER_BYTES = 1 << 20;
/** The upper half of a word result is undefined, so it is filled with this. */
const UPPER_JUNK = 0xa5a50000;

export function wordResult(value: number, { upperHalves }: PlayerReadings): number {
  return upperHalves === "zero" ? value : UPPER_JUNK + value;
}

export function countResult(value: number, { upperHalves }: PlayerReadings): number {
  return upperHalves === "junk-in-counts" ? UPPER_JUNK + value : value;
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
    private readonly readings: PlayerReadings,
  ) {}

  *call(number: number, registers: CallRegisters): Task {
    const { d, a } = registers;
    if (number <= Os9Call.Delete) return yield* this.#callWithName(number, registers);
    const path = this.paths[d[0]! & 0xffff] ?? fail("badPathNumber");
    const count = Math.min(d[1]!, MOST_TRANSFER_BYTES);
    if (number === Os9Call.Read || number === Os9Call.ReadLn) {
      const bytes = yield* path.read(count, number === Os9Call.ReadLn);
      this.memory.writeBytes(a[0]!, bytes);
      d[1] = countResult(bytes.length, this.readings);
    } else if (number === Os9Call.Write || number === Os9Call.WritLn) {
      if (!path.write) fail("badMode");
      const written = yield* path.write(this.memory.readBytes(a[0]!, count), number === Os9Call.WritLn);
      d[1] = countResult(written, this.readings);
    } else if (number === Os9Call.Seek) {
      if (this.readings.seek === "refused") fail("unknownService");
      if (path.position !== undefined && this.readings.seek === "works") path.position = d[1]!;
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
    d[0] = wordResult(slot, this.readings);
  }

  *#open(name: string, nvramName: string | undefined, mode: number): Task<Path> {
    const { nvram, openPort, disc } = this.devices;
    const asDirectory = (mode & Os9Mode.directory) !== 0;
    const port = openPort(name.toLowerCase());
    if (port) return port;
    if (name.toLowerCase() === "/nvr") return asDirectory ? nvram.openDirectory() : fail("notAccessible");
    if (nvramName !== undefined) return asDirectory ? fail("notAccessible") : nvram.open(nvramName, mode);
    return disc.owns(name) ? yield* disc.open(name, asDirectory) : fail("moduleNotFound");
  }

  #getStatus(path: Path, { d, a }: CallRegisters): void {
    const code = d[1]! & 0xffff;
    const { deviceName, freeSpace } = this.readings;
    if (code === Os9Status.Opt) this.memory.writeBytes(a[0]!, path.options);
    else if (code === Os9Status.Ready) d[1] = countResult(path.ready?.() ?? 1, this.readings);
    else if (code === Os9Status.DevNm && deviceName === "given")
      this.memory.writeBytes(a[0]!, encodeLatin1(`${path.device}\0`));
    else if (code === Os9Status.Size && path.size) d[2] = path.size();
    else if (code === Os9Status.Pos && path.position !== undefined) d[2] = path.position;
    else if (code === Os9Status.EOF) d[1] = path.size && path.position! >= path.size() ? fail("endOfFile") : 0;
    else if (code !== Os9Status.Free || !path.free || freeSpace === "refused") fail("unknownService");
    else if (freeSpace !== "ignored") d[freeSpace === "d0" ? 0 : 2] = path.free();
  }
}
