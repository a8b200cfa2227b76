import { viewOf } from "../../../protocol/bytes.js";

/** Memory with made-up addresses, which a stand-in system can follow as a kernel would. */
function standInHeap(pointerBytes) {
  const blocks = [];
  return {
    pointerBytes,
    allocate(size) {
      blocks.push(new Uint8Array(size));
      return { bytes: blocks.at(-1), address: BigInt(blocks.length * 2 ** 25) };
    },
    /** The `length` bytes that the pointer at `offset` points to. */
    follow(view, offset, length) {
      const address = pointerBytes === 8 ? Number(view.getBigUint64(offset, true)) : view.getUint32(offset, true);
      return length === 0
        ? new Uint8Array()
        : blocks[Math.floor(address / 2 ** 25) - 1].subarray(address % 2 ** 25).subarray(0, length);
    },
  };
}

/** `ioctl(request, view, follow, flags)` gives an errno's name or nothing; `refuseOpen(path, flags)` does the same. */
export function posixStandIn(ioctl, { pointerBytes = 8, refuseOpen = (_path, _flags) => undefined } = {}) {
  const heap = standInHeap(pointerBytes);
  const system = {
    ...heap,
    opened: [],
    closed: 0,
    async open(path, flags) {
      const code = refuseOpen(path, flags);
      if (code) throw Object.assign(new Error(code), { code, syscall: "open" });
      system.opened.push({ path, flags });
      return {
        ioctl: async (request, { bytes }) => ioctl(request, viewOf(bytes), heap.follow, { path, flags }),
        close: async () => void system.closed++,
      };
    },
  };
  return system;
}

/** `control(code, view, follow)` gives an error number or 0. */
export function windowsStandIn(control, { pointerBytes = 8, openError = 0 } = {}) {
  const heap = standInHeap(pointerBytes);
  const system = {
    ...heap,
    opened: [],
    async open(path) {
      system.opened.push(path);
      return (
        openError || {
          control: async (code, { bytes }) => control(code, viewOf(bytes), heap.follow),
          close: async () => {},
        }
      );
    },
    driveType: async (root) => ({ "C:\\": 3, "E:\\": 5, "R:\\": 5 })[root] ?? 1,
  };
  return system;
}
