import { parentPort, workerData } from "node:worker_threads";
import { examineFile } from "./examine-file.node.js";

parentPort?.on("message", async (path: string) => parentPort?.postMessage(await examineFile(path, workerData)));
parentPort?.postMessage("ready");
