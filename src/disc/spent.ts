// Buffers that arrive from threads pile up by the tens of megabytes before the collector runs. Long work avoids that by
// saying when it is done with one.

const freeable = new WeakSet<ArrayBufferLike>();
let closedPort: MessagePort | undefined;

/** Declares that whoever is given these bytes will be the only holder of their buffer. */
export function markFreeable(bytes: Uint8Array): void {
  freeable.add(bytes.buffer);
}

/** Frees a marked buffer at once, after which its views are empty. Any other is left to the collector. */
export function freeSpent({ buffer }: Uint8Array): void {
  if (!freeable.delete(buffer)) return;
  if (!closedPort) {
    closedPort = new MessageChannel().port1;
    closedPort.close();
  }
  // Node 20 has no `ArrayBuffer.transfer`; what is sent to a closed port is dropped.
  closedPort.postMessage(undefined, [buffer as ArrayBuffer]);
}
