// Named one by one, so that a bundler leaves out the package's many other hashes.
export { createCRC32, createMD5, createSHA1, createSHA256 } from "hash-wasm";
