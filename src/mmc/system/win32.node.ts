import { callOffThread, loadKoffi, type NativeHeap, type NativeMemory, nativeHeap } from "./native.node.js";

/** The constants of the Windows headers, under their own names. */
export const WIN32 = {
  IOCTL_SCSI_PASS_THROUGH_DIRECT: 0x4d014,
  IOCTL_STORAGE_QUERY_PROPERTY: 0x2d1400,
  SCSI_IOCTL_DATA_OUT: 0,
  SCSI_IOCTL_DATA_IN: 1,
  SCSI_IOCTL_DATA_UNSPECIFIED: 2,
  StorageAdapterProperty: 1,
  GENERIC_READ: 0x80000000,
  GENERIC_WRITE: 0x40000000,
  FILE_SHARE_READ: 1,
  FILE_SHARE_WRITE: 2,
  OPEN_EXISTING: 3,
  DRIVE_CDROM: 5,
  ERROR_INVALID_FUNCTION: 1,
  ERROR_FILE_NOT_FOUND: 2,
  ERROR_PATH_NOT_FOUND: 3,
  ERROR_ACCESS_DENIED: 5,
  ERROR_NOT_READY: 21,
  ERROR_SHARING_VIOLATION: 32,
  ERROR_NOT_SUPPORTED: 50,
  ERROR_DEV_NOT_EXIST: 55,
  ERROR_INVALID_PARAMETER: 87,
  ERROR_SEM_TIMEOUT: 121,
  ERROR_MEDIA_CHANGED: 1110,
  ERROR_DEVICE_NOT_CONNECTED: 1167,
} as const;

export interface WindowsDevice {
  /** DeviceIoControl with one block as input and output. Resolves with the error number, or 0. */
  control(code: number, block: NativeMemory): Promise<number>;
  close(): Promise<void>;
}

/** The system calls of the Windows transport. */
export interface WindowsSystem extends NativeHeap {
  /** Resolves with the error number if it fails. */
  open(path: string): Promise<WindowsDevice | number>;
  /** GetDriveType of a root such as `E:\`. */
  driveType(root: string): Promise<number>;
}

const INVALID_HANDLE = -1;

export async function loadWindowsSystem(): Promise<WindowsSystem> {
  const koffi = await loadKoffi();
  const kernel = koffi.load("kernel32.dll");
  const declare = (name: string, result: string, parameters: string[]): ReturnType<typeof kernel.func> =>
    kernel.func("__stdcall", name, result, parameters);
  const lastError = declare("GetLastError", "uint32", []);
  const createFile = declare("CreateFileW", "intptr", [
    "str16",
    "uint32",
    "uint32",
    "void *",
    "uint32",
    "uint32",
    "void *",
  ]);
  const control = declare("DeviceIoControl", "int", [
    "intptr",
    "uint32",
    "void *",
    "uint32",
    "void *",
    "uint32",
    "void *",
    "void *",
  ]);
  const closeHandle = declare("CloseHandle", "int", ["intptr"]);
  const driveType = declare("GetDriveTypeW", "uint32", ["str16"]);
  const heap = nativeHeap(koffi);
  const device = (handle: number): WindowsDevice => {
    const count = heap.allocate(4);
    return {
      control: (code, { bytes }) =>
        callOffThread(control, [handle, code, bytes, bytes.length, bytes, bytes.length, count.bytes, null], (ok) =>
          // A failure must never read as success, even if its number was lost.
          ok ? 0 : Number(lastError()) || -1,
        ),
      close: () => callOffThread(closeHandle, [handle], () => {}),
    };
  };
  // Pass-through needs write access even to read.
  const access = WIN32.GENERIC_READ + WIN32.GENERIC_WRITE;
  const sharing = WIN32.FILE_SHARE_READ + WIN32.FILE_SHARE_WRITE;
  return {
    ...heap,
    open: (path) =>
      callOffThread(createFile, [path, access, sharing, null, WIN32.OPEN_EXISTING, 0, null], (handle) =>
        handle === INVALID_HANDLE ? Number(lastError()) : device(handle),
      ),
    driveType: (root) => callOffThread(driveType, [root], (type) => type),
  };
}
