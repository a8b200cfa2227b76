import { writeFileSync } from "node:fs";
import { errorList } from "./error-list.js";

writeFileSync("docs/errors.md", errorList());
