import { once } from "node:events";
import { readdir, readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { extname } from "node:path";
import type { Command } from "commander";
import { DiscwireError, messageOf } from "../../../protocol/index.js";
import { checkReplaceable, ensureFolder, onFile, writeOutputFile } from "../../core/index.node.js";
import { integerArgument } from "../arguments.js";
import type { Cli } from "../cli.js";

interface Flags {
  readonly port: number;
  readonly out?: string;
  readonly force?: boolean;
}

const PAGE_FOLDER = new URL("../../../page/", import.meta.url);
const TYPES: Readonly<Record<string, string>> = { ".html": "text/html", ".css": "text/css", ".js": "text/javascript" };

/** The page is held in memory by name, so no request can name a file on the disk. */
async function loadPage(): Promise<Map<string, Uint8Array>> {
  const names = await onFile("read", "the built page", () => readdir(PAGE_FOLDER));
  return new Map(
    await Promise.all(names.map(async (name) => [name, await readFile(new URL(name, PAGE_FOLDER))] as const)),
  );
}

async function serve(cli: Cli, page: ReadonlyMap<string, Uint8Array>, port: number): Promise<void> {
  const server = createServer((request, response) => {
    const name = request.url?.split("?")[0]?.slice(1) || "index.html";
    const body = page.get(name);
    const type = body ? TYPES[extname(name)] : "text/plain";
    response
      .writeHead(body ? 200 : 404, { "content-type": `${type}; charset=utf-8`, "cache-control": "no-cache" })
      .end(body ?? "Not found");
  });
  await once(server.listen(port, "127.0.0.1"), "listening").catch((cause: unknown) => {
    throw new DiscwireError("port-busy", `Cannot listen on port ${port} (${messageOf(cause)}).`, {
      hint: "--port 0 picks a free one.",
      cause,
    });
  });
  cli.print(`http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
  cli.note("Open that in Chrome or Edge. Ctrl-C stops the server.");
  if (!cli.signal.aborted) await once(cli.signal, "abort");
  server.close();
  server.closeAllConnections();
}

async function copy(cli: Cli, page: ReadonlyMap<string, Uint8Array>, folder: string, flags: Flags): Promise<void> {
  ensureFolder(cli.path(folder));
  for (const name of page.keys()) await checkReplaceable(cli.path(folder, name), flags);
  for (const [name, bytes] of page) await writeOutputFile(cli.path(folder, name), bytes, flags);
  cli.note(`The page is in ${folder}. Any static host will do; Web Serial needs HTTPS.`);
}

export function define(command: Command, cli: Cli): void {
  command
    .option("--port <port>", "the port on loopback; 0 picks one", integerArgument(0, 65535), 0)
    .option("--out <dir>", "write the page's files there, to host them elsewhere")
    .option("-f, --force", "replace existing files")
    .action(async (flags: Flags) => {
      const page = await loadPage();
      await (flags.out === undefined ? serve(cli, page, flags.port) : copy(cli, page, flags.out, flags));
    });
}
