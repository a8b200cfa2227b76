import { type Link, openWebSerialLink, type WebSerialPort } from "../link/index.js";
import { byId, errorNotice } from "./dom.js";
import { openFiles } from "./opened-files.js";
import { PlayerSteps } from "./player-steps.js";

const { serial } = navigator as { serial?: { requestPort(): Promise<WebSerialPort> } };
const disconnectButton: HTMLElement = byId("disconnect");
let steps: PlayerSteps | undefined;
let opening = false;

async function disconnect(): Promise<void> {
  const ending = steps;
  steps = undefined;
  disconnectButton.hidden = true;
  await ending?.end();
}

async function connect(open: () => Promise<Link>, isSimulated: boolean): Promise<void> {
  if (opening || steps) return;
  opening = true;
  try {
    steps = new PlayerSteps(await open(), isSimulated);
  } catch (error) {
    // That is what closing the browser's own list of ports gives.
    if ((error as Error).name !== "NotFoundError")
      byId("step-cable").querySelector(".result")!.replaceChildren(errorNotice(error));
    return;
  } finally {
    opening = false;
  }
  disconnectButton.hidden = false;
  if (!(await steps.begin())) await disconnect();
}

async function simulatedLink(): Promise<Link> {
  return (await import("./simulator.js")).simulatePlayer().link;
}

byId("no-serial").hidden = serial !== undefined;
byId<HTMLButtonElement>("choose-port").disabled = serial === undefined;
byId("choose-port").addEventListener("click", () =>
  connect(async () => openWebSerialLink(await serial!.requestPort()), false),
);
byId("simulate").addEventListener("click", () => connect(simulatedLink, true));
disconnectButton.addEventListener("click", disconnect);

const chooser: HTMLInputElement = byId("files");
byId("choose-files").addEventListener("click", () => chooser.click());
chooser.addEventListener("change", () => {
  if (chooser.files?.length) void openFiles([...chooser.files]);
  // So that choosing the same file again, after it has changed, counts.
  chooser.value = "";
});

// The whole page takes a drop, or a near miss would make the browser leave for the file.
for (const name of ["dragover", "dragleave", "drop"] as const) {
  document.addEventListener(name, (event) => {
    event.preventDefault();
    byId("drop").classList.toggle("over", name === "dragover");
    if (name === "drop" && event.dataTransfer?.files.length) void openFiles([...event.dataTransfer.files]);
  });
}
