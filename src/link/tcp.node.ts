import { once } from "node:events";
import { connect } from "node:net";
import { checkInteger, DiscwireError, messageOf } from "../../protocol/index.js";
import { type AbortOptions, closable, systemClock } from "../core/index.js";
import { Inbox } from "./inbox.js";
import type { Link } from "./link.js";

const CONNECT_TIMEOUT_MS = 10_000;

/** Connects to an emulator's or a terminal server's serial port. TCP carries no baud rate and no break. @public */
export async function openTcpLink(host: string, port: number, { signal }: AbortOptions = {}): Promise<Link> {
  const name = `tcp:${host}:${checkInteger("A TCP port", port, 1, 65535)}`;
  const socket = connect({ host, port, noDelay: true, timeout: CONNECT_TIMEOUT_MS });
  socket.once("timeout", () => socket.destroy(new Error("no answer in 10 s")));
  try {
    await once(socket, "connect", { signal });
  } catch (cause) {
    socket.destroy();
    signal?.throwIfAborted();
    throw new DiscwireError("port-missing", `Cannot connect to ${name} (${messageOf(cause) || "refused"}).`, {
      hint: "Start the emulator or the served player first, and check the address.",
      details: { tcp: true },
      cause,
    });
  }
  socket.setTimeout(0);
  const inbox = new Inbox(name);
  socket.on("data", (bytes: Uint8Array) => inbox.push(bytes));
  socket.on("error", (error) => inbox.end(error));
  socket.on("close", () => inbox.end());
  return {
    name,
    clock: systemClock,
    read: (timeoutMs, readSignal) => inbox.read(timeoutMs, readSignal),
    async write(bytes: Uint8Array): Promise<void> {
      inbox.checkOpen();
      const error = await new Promise((done) => socket.write(bytes, done));
      if (error) throw inbox.end(error);
    },
    setBaudRate: async () => inbox.checkOpen(),
    sendBreak: async () => inbox.checkOpen(),
    ...closable(() => void socket.destroy()),
  };
}
