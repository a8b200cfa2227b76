import { hex } from "../../protocol/index.js";
import { nodeBuiltin } from "./builtin.js";
import { quickCrc32 } from "./crc32.js";

export type HashName = "md5" | "sha1" | "sha256" | "crc32";

export interface Hasher {
  update(bytes: Uint8Array): void;
  /** Lower-case hexadecimal. It ends the hash, and the next `update` starts a new one. */
  digest(): string;
}

interface NodeCrypto {
  createHash(name: string): { update(bytes: Uint8Array): unknown; digest(encoding: "hex"): string };
}

function crc32Hasher(): Hasher {
  let crc = 0;
  return {
    update(bytes: Uint8Array): void {
      crc = quickCrc32(bytes, crc);
    },
    digest(): string {
      const text = hex(crc, 8).toLowerCase();
      crc = 0;
      return text;
    },
  };
}

function nodeDigest(name: HashName): Hasher | undefined {
  const crypto = nodeBuiltin<NodeCrypto>("crypto");
  if (!crypto) return undefined;
  try {
    let state = crypto.createHash(name);
    return {
      update: (bytes) => void state.update(bytes),
      digest(): string {
        const text = state.digest("hex");
        state = crypto.createHash(name);
        return text;
      },
    };
  } catch {
    // A Node in FIPS mode has no MD5.
    return undefined;
  }
}

async function portableHasher(name: Exclude<HashName, "crc32">): Promise<Hasher> {
  const wasm = await import("./hashers.js");
  const create = { md5: wasm.createMD5, sha1: wasm.createSHA1, sha256: wasm.createSHA256 };
  const state = await create[name]();
  return {
    update: (bytes) => void state.update(bytes),
    digest(): string {
      const text = state.digest("hex");
      state.init();
      return text;
    },
  };
}

/** A streaming hash that works in Node and browsers alike, which Web Crypto does not offer. */
export async function createHasher(name: HashName): Promise<Hasher> {
  return name === "crc32" ? crc32Hasher() : (nodeDigest(name) ?? portableHasher(name));
}

export async function hashOf(name: HashName, bytes: Uint8Array): Promise<string> {
  const hasher = await createHasher(name);
  hasher.update(bytes);
  return hasher.digest();
}
