export { servePlayer } from "./serve.node.js";
