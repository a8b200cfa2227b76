import { SMALL_MODULE } from "./built/small.js";

/** The modules are kept as Base64 in the source, so that no bundler has to find a file for them. */
export function moduleBytes(base64: string): Uint8Array<ArrayBuffer> {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

/** It is lacking on x86 processors without SSE4.1, which is what many virtual machines offer by default. */
export function hasSimd(): boolean {
  return WebAssembly.validate(moduleBytes(SMALL_MODULE));
}
