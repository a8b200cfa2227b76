// The NVRAM's file manager and descriptor.
import { hex } from "../../../protocol/index.js";
import { listDirectory } from "../files/directory.js";
import { readStatedFree } from "../files/nvram-space.js";
import { withPath } from "../files/open-path.js";
import { MOST_NVRAM_BYTES, NVRAM } from "../files/read-file.js";
import { mapOf } from "../identify/boards.js";
import { readCapacity, readPort } from "../nvram/descriptor.js";
import type { Probes } from "./survey.js";

/** Every player has this file. */
const DEVICE_LIST = `${NVRAM}/csd`;
const NAME_BYTES = 28;

export const FILE_PROBES: Probes = {
  async freeSpace(session) {
    const stated = await readStatedFree(session);
    return stated
      ? { value: stated.register, detail: `${stated.free} bytes` }
      : { detail: "neither D0 nor D2 had a result" };
  },
  fileSize: (session) =>
    withPath(session, DEVICE_LIST, "file", async (path) => {
      const [stated, found] = [await path.statedSize(), await path.measure(MOST_NVRAM_BYTES)];
      if (stated === undefined)
        return session.stub.checksFrames ? { value: "refused" } : { detail: "D2 had no result" };
      return {
        value: stated === found ? "given" : stated === 0 ? "zero" : undefined,
        detail: `${stated} for ${found} bytes`,
      };
    }),
  seek: (session) =>
    withPath(session, DEVICE_LIST, "file", async (path) =>
      (await path.trySeek()) ? { value: "works" } : { detail: "it was not seen to move" },
    ),
  async nameEnd(session) {
    const name = await withPath(session, NVRAM, "directory", (path) => path.read(0, 32)).then((record) =>
      record.subarray(0, NAME_BYTES),
    );
    const last = name.find((byte) => byte === 0 || byte >= 0x80);
    return name[0] && last !== undefined ? { value: last === 0 ? "nul" : "top-bit" } : {};
  },
  async fileHeader(session) {
    const [stated, capacity] = [await readStatedFree(session), await readCapacity(session)];
    if (!stated || !capacity) return {};
    const files = await listDirectory(session, NVRAM, {});
    const overhead = files.reduce((left, { size = 0 }) => left - size, capacity - stated.free);
    return { detail: `${overhead} bytes are taken beyond the contents of ${files.length} files` };
  },
  async nvramSize(session) {
    const capacity = await readCapacity(session);
    return capacity ? { value: "given", detail: `${capacity} bytes` } : { value: "absent" };
  },
  async nvramPort(session, { board, modules }) {
    const [port, mapped] = [await readPort(session), mapOf(board, modules)?.nvram];
    if (port === undefined) return { value: "zero" };
    return { value: mapped && (port === mapped.address ? "base" : "other"), detail: hex(port, 6) };
  },
};
