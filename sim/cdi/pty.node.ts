import { closeSync, constants, openSync, readSync, writeSync } from "node:fs";
import { DiscwireError } from "../../protocol/index.js";
import { systemCodeOf } from "../../src/core/index.node.js";
import type { Socket } from "./served-player.js";

export interface PseudoTerminal extends Socket {
  /** The device that a host opens. */
  readonly path: string;
  close(): void;
}

/** Linux's `speed_t` is a code; macOS and newer C libraries give the rate itself. */
const RATE_CODES: Readonly<Record<number, number>> = {
  7: 300,
  9: 1200,
  11: 2400,
  12: 4800,
  13: 9600,
  14: 19200,
  15: 38400,
  4097: 57600,
  4098: 115200,
};
const TERMIOS_BYTES = 256;

/** The player's end of a pseudo-terminal. */
export async function openPseudoTerminal(): Promise<PseudoTerminal> {
  const refuse = (reason: string): DiscwireError =>
    new DiscwireError("unsupported", `Cannot make a pseudo-terminal: ${reason}.`, {
      hint: "Serve the player on a TCP port instead.",
    });
  if (process.platform === "win32") throw refuse("Windows has none");
  const { default: koffi } = await import("koffi");
  const libc = koffi.load(process.platform === "darwin" ? "libSystem.B.dylib" : "libc.so.6");
  const getAttributes = libc.func("int tcgetattr(int fd, void *termios)");
  const getSpeed = libc.func("uint32_t cfgetospeed(void *termios)");
  const flags = constants.O_RDWR | constants.O_NOCTTY | constants.O_NONBLOCK;
  const master: number = libc.func("int posix_openpt(int flags)")(flags);
  if (master < 0 || libc.func("int grantpt(int fd)")(master) !== 0 || libc.func("int unlockpt(int fd)")(master) !== 0) {
    throw refuse("the system refused");
  }
  const path: string = libc.func("const char *ptsname(int fd)")(master);
  const termios = Buffer.alloc(TERMIOS_BYTES);
  // Opening it once turns its echo off, and makes reads fail from then on whenever no host has it open.
  const slave = openSync(path, flags);
  getAttributes(slave, termios);
  libc.func("void cfmakeraw(void *termios)")(termios);
  libc.func("int tcsetattr(int fd, int when, void *termios)")(slave, 0, termios);
  closeSync(slave);
  const buffer = new Uint8Array(4096);
  let unsent: Uint8Array = new Uint8Array(0);

  const flush = (): void => {
    try {
      if (unsent.length > 0) unsent = unsent.subarray(writeSync(master, unsent));
    } catch (error) {
      if (systemCodeOf(error) !== "EAGAIN") unsent = new Uint8Array(0);
    }
  };
  return {
    path,
    take(): Uint8Array | undefined {
      flush();
      try {
        const count = readSync(master, buffer);
        return count > 0 ? buffer.slice(0, count) : undefined;
      } catch (error) {
        return systemCodeOf(error) === "EAGAIN" ? new Uint8Array(0) : undefined;
      }
    },
    send(bytes: Uint8Array): void {
      // A host that stops reading loses bytes, as on a real port.
      unsent = Buffer.concat([unsent, bytes]).subarray(-0x10000);
      flush();
    },
    baudRate(): number | undefined {
      if (getAttributes(master, termios) !== 0) return undefined;
      const speed: number = getSpeed(termios);
      return RATE_CODES[speed] ?? speed;
    },
    close: () => closeSync(master),
  };
}
