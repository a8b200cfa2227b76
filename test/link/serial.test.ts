import { EventEmitter } from "node:events";
import { expect, test, vi } from "vitest";
import { openSerialLink } from "../../src/link/serial.node.js";

const lines = vi.hoisted(() => ({ rts: false }));

/** As `serialport` is on Windows, where `update` rewrites the port's whole state. */
vi.mock("serialport", () => ({
  SerialPort: class extends EventEmitter {
    open = (done) => done();
    drain = (done) => done();
    set({ rts }, done) {
      lines.rts = rts;
      done();
    }
    update(_options, done) {
      lines.rts = false;
      done();
    }
  },
}));

test("RTS is raised again after a change of rate", async () => {
  const link = await openSerialLink("COM3");
  await link.setBaudRate(19200);
  expect(lines.rts).toBe(true);
});
