import { isIP } from "node:net";
import { DiscwireError } from "../../protocol/index.js";
import type { ServeBridgeOptions } from "./bridge.node.js";

const SHORTEST_TOKEN = 16;

export function parseAddress(address: string): { host: string; port: number; isLoopback: boolean } {
  const [, host, port] = /^(\[[\da-f:.]+\]|[\w.-]+):(\d{1,5})$/i.exec(address) ?? [];
  if (!host || Number(port) > 65535)
    throw new DiscwireError("usage", `"${address}" is not an address.`, {
      hint: "Write it as HOST:PORT, such as 127.0.0.1:50051.",
    });
  return {
    host,
    port: Number(port),
    isLoopback: host === "localhost" || host === "[::1]" || (isIP(host) === 4 && host.startsWith("127.")),
  };
}

/** Refuses an address that others can reach unless it is protected. Nothing is bound or opened. */
export function checkExposure({ listen = "127.0.0.1:0", token, tls }: ServeBridgeOptions): {
  host: string;
  port: number;
} {
  const address = parseAddress(listen);
  if (token !== undefined && !new RegExp(`^[!-~]{${SHORTEST_TOKEN},}$`).test(token)) {
    throw new DiscwireError(
      "usage",
      `A token needs at least ${SHORTEST_TOKEN} letters, digits or marks, and no spaces.`,
      { hint: "`openssl rand -hex 16` makes one." },
    );
  }
  if (address.isLoopback || (token && tls)) return address;
  throw new DiscwireError("usage", `${listen} can be reached by other computers, so it needs a token and TLS.`, {
    hint: "Set `token` and `tls`, or listen on 127.0.0.1.",
    details: { isExposed: true },
  });
}
