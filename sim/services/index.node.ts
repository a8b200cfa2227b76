export { type LookupServers, serveLookups } from "./server.node.js";
