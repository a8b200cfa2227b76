// A file of its own, so that a bundle of the player holds this one hash, and loads it only when it is first needed.
export { sha1 } from "hash-wasm";
