import { afterEach, expect, test, vi } from "vitest";
import { createHasher, type HashName } from "../../src/core/hash.js";

const OF_ABC = {
  crc32: "352441c2",
  md5: "900150983cd24fb0d6963f7d28e17f72",
  sha1: "a9993e364706816aba3e25717850c26c9cd0d89d",
  sha256: "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad",
};

afterEach(() => vi.restoreAllMocks());

test.each([true, false])("each hash gives its published value twice over; with Node's modules: %s", async (hasNode) => {
  if (!hasNode) vi.spyOn(process, "getBuiltinModule").mockReturnValue(undefined);
  for (const [name, expected] of Object.entries(OF_ABC)) {
    const hasher = await createHasher(name as HashName);
    const digest = () => {
      for (const part of ["a", "", "bc"]) hasher.update(new TextEncoder().encode(part));
      return hasher.digest();
    };
    expect([digest(), digest()]).toEqual([expected, expected]);
  }
});
