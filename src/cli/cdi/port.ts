import { DiscwireError } from "../../../protocol/error.js";
import type { Link } from "../../link/link.js";
import { listSerialPorts, openSerialLink, type SerialPortInfo } from "../../link/serial.node.js";
import { type Cli, usageError } from "../cli.js";
import { recorded } from "../record.js";
import { after } from "../remote.js";

/** USB adapters if there are any, since a computer lists built-in ports that have no socket. */
export function plausiblePorts(ports: readonly SerialPortInfo[]): SerialPortInfo[] {
  const usb = ports.filter(({ path, usbId }) => usbId !== undefined || /ttyUSB|ttyACM|usbserial|usbmodem/i.test(path));
  return usb.length > 0 ? usb : ports.filter(({ path }) => !/ttyS\d|bluetooth|debug-console|wlan/i.test(path));
}

export function onlyPort(ports: readonly SerialPortInfo[]): string {
  const paths = plausiblePorts(ports).map(({ path }) => path);
  if (paths.length === 1) return paths[0]!;
  if (paths.length > 1)
    throw usageError(`There are several serial ports: ${paths.join(", ")}.`, "Choose one with --port.");
  throw new DiscwireError("port-missing", "No serial adapter was found.", {
    hint: "Plug one in, or name a port with --port; `--port sim` uses a simulated player.",
  });
}

async function openNamedPort(cli: Cli, port: string): Promise<Link> {
  if (/^sim(:|$)/i.test(port)) {
    const [{ simulatePlayer }, { parsePlayerSpec }] = await Promise.all([
      import("../../../sim/cdi/player.js"),
      import("../../../sim/cdi/options.js"),
    ]);
    return simulatePlayer(parsePlayerSpec(port)).link;
  }
  const recording = after("replay", port);
  if (recording !== undefined)
    return await (await import("../../recording/replay.node.js")).replayLink(cli.path(recording));
  if (after("grpc", port) !== undefined) {
    throw usageError(
      "This command needs the serial line itself, which a bridge does not offer.",
      "Run it on the bridge's computer.",
    );
  }
  if (/^term:/i.test(port)) {
    throw usageError(
      "term: ports belong to CD-i Emulator, and how they work is not public.",
      "Use tcp:HOST:PORT for an emulator's serial port, or sim for the simulated player.",
    );
  }
  if (!/^tcp:/i.test(port)) return await openSerialLink(port);
  const [, host, number] = /^tcp:\[?(.+?)\]?:(\d{1,5})$/i.exec(port) ?? [];
  if (!host) throw usageError(`"${port}" is not a TCP address.`, "Write it as tcp:HOST:PORT.");
  const { openTcpLink } = await import("../../link/tcp.node.js");
  return await openTcpLink(host, Number(number), cli);
}

/** Opens a device, `tcp:HOST:PORT` or `sim:MODEL`; with no name, the only plausible port. */
export async function openPort(cli: Cli, { port }: { readonly port?: string }): Promise<Link> {
  const name = port ?? onlyPort(await listSerialPorts());
  if (port === undefined) cli.note(`Using ${name}.`);
  const opened = await openNamedPort(cli, name);
  const link = await recorded(cli, opened, ({ recordLink }, path) => recordLink(opened, path));
  cli.progressLine.clock = link.clock;
  return link;
}
