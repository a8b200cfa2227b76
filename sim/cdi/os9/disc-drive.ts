import type { Disc } from "../../../src/disc/disc.js";
import type { Machine, Task } from "../machine.js";
import { fail, type Path } from "./path.js";
export class DiscDrive {
  constructor(
    readonly machine: Machine,
    readonly disc: Disc | undefined,
  ) {}
  owns(name: string): boolean {
    return /^\/cd/i.test(name) || !name.startsWith("/");
  }
  *open(_name: string, _dir: boolean): Task<Path> {
    return fail("notReady");
  }
  *changeDirectory(_name: string): Task {
    fail("notReady");
  }
}
