export type HashName = "md5" | "sha1" | "sha256" | "crc32";

export interface Hasher {
  update(bytes: Uint8Array): void;
  /** Lower-case hexadecimal. It ends the hash. */
  digest(): string;
}

/** A streaming hash that works in Node and browsers alike, which Web Crypto does not offer. */
export async function createHasher(name: HashName): Promise<Hasher> {
  const wasm = await import("./hashers.js");
  const create = { md5: wasm.createMD5, sha1: wasm.createSHA1, sha256: wasm.createSHA256, crc32: wasm.createCRC32 };
  const state = await create[name]();
  return { update: (bytes) => void state.update(bytes), digest: () => state.digest("hex") };
}

export async function hashOf(name: HashName, bytes: Uint8Array): Promise<string> {
  const hasher = await createHasher(name);
  hasher.update(bytes);
  return hasher.digest();
}
