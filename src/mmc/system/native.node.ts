import { open } from "node:fs/promises";
import { constants } from "node:os";
import { DiscwireError, messageOf } from "../../../protocol/index.js";

/** Memory that stays where it is, so that its address can be put into a system's structure. */
export interface NativeMemory {
  readonly bytes: Uint8Array;
  readonly address: bigint;
}

export interface NativeHeap {
  readonly pointerBytes: 4 | 8;
  /** Zeroed and aligned to a page, which satisfies any adapter. */
  allocate(size: number): NativeMemory;
}

export interface PosixDevice {
  /** Resolves with the name of the errno, or undefined on success. */
  ioctl(request: number, argument: NativeMemory): Promise<string | undefined>;
  close(): Promise<void>;
}

/** The system calls of the Linux and macOS transports. */
export interface PosixSystem extends NativeHeap {
  open(path: string, flags: number): Promise<PosixDevice>;
}

type Koffi = typeof import("koffi").default;
type NativeFunction = { async(...args: unknown[]): unknown };

const PAGE_BYTES = 4096;

export async function loadKoffi(): Promise<Koffi> {
  try {
    return (await import("koffi")).default;
  } catch (cause) {
    throw new DiscwireError(
      "native-missing",
      `The koffi package, which reaches drives, did not load: ${messageOf(cause)}`,
      {
        hint: "Install Discwire again on this machine, with optional dependencies.",
        cause,
      },
    );
  }
}

export function nativeHeap(koffi: Koffi): NativeHeap {
  return {
    pointerBytes: koffi.sizeof("void *") === 4 ? 4 : 8,
    allocate(size: number): NativeMemory {
      const whole = new Uint8Array(new ArrayBuffer(size + PAGE_BYTES));
      const base = koffi.address(whole);
      const skip = (PAGE_BYTES - Number(base % BigInt(PAGE_BYTES))) % PAGE_BYTES;
      return { bytes: whole.subarray(skip, skip + size), address: base + BigInt(skip) };
    },
  };
}

/** Calls on a worker thread. The error number is only valid inside koffi's callback, so `conclude` runs there. */
export function callOffThread<Result>(
  native: NativeFunction,
  args: readonly unknown[],
  conclude: (returned: number) => Result,
): Promise<Result> {
  return new Promise((resolve, reject) => {
    native.async(...args, (error: unknown, returned: number | bigint) =>
      error ? reject(error) : resolve(conclude(Number(returned))),
    );
  });
}

export function setPointer(view: DataView, offset: number, address: bigint, pointerBytes: 4 | 8): void {
  if (pointerBytes === 8) view.setBigUint64(offset, address, true);
  else view.setUint32(offset, Number(address), true);
}

function errnoName(errno: number): string {
  return Object.entries(constants.errno).find(([, value]) => value === errno)?.[0] ?? `errno ${errno}`;
}

export async function loadPosixSystem(): Promise<PosixSystem> {
  const koffi = await loadKoffi();
  // koffi cannot call a variadic function off the thread. Apple's ARM processors look for a variadic argument on the
  // stack and all others in the third register, so it goes third and also ninth, which is the first on the stack.
  const unused = [0, 0, 0, 0, 0];
  const types = ["int", "unsigned long", "void *", ...unused.map(() => "long"), "void *"];
  const ioctl = koffi.load(null).func("ioctl", "int", types);
  return {
    ...nativeHeap(koffi),
    async open(path: string, flags: number): Promise<PosixDevice> {
      const handle = await open(path, flags);
      return {
        ioctl: (request, { bytes }) =>
          callOffThread(ioctl, [handle.fd, request, bytes, ...unused, bytes], (returned) =>
            returned < 0 ? errnoName(koffi.errno()) : undefined,
          ),
        close: () => handle.close(),
      };
    },
  };
}
