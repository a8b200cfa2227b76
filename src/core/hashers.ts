// Named one by one, so that a bundler leaves out the package's many other hashes.
export { createMD5, createSHA1, createSHA256 } from "hash-wasm";
