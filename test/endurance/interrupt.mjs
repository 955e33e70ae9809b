// Loaded before the command line: sends the signal SIGNAL when file number AT has been written half.
import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";

const { writeFileSync } = fs;
let count = 0;
fs.writeFileSync = (path, contents) => {
  if (++count === Number(process.env.AT)) {
    writeFileSync(path, contents.slice(0, contents.length / 2));
    process.kill(process.pid, process.env.SIGNAL);
  }
  writeFileSync(path, contents);
};
syncBuiltinESMExports();
