// Is one member of a State Vector Sync group. It prints "ready" once it has joined,
// publishes on SIGHUP, and prints "converged" once it has heard that from all members.
//
//   node sync.js FORWARDER GROUP OWN-NAME MEMBERS
import { invoke } from "@ndn/nfdmgmt";
import { Name } from "@ndn/packet";
import { SvSync } from "@ndn/svs";

import { openUplink } from "./uplink.js";

const [forwarder, group, own, members] = process.argv.slice(2);
const syncPrefix = new Name(group);

await openUplink(forwarder);
// With no periodic Interests, each member must hear each publication as it is made.
const sync = await SvSync.create({ syncPrefix, periodicTimeout: [600_000, 0] });
const response = await invoke("rib/register", { name: syncPrefix });
if (response.statusCode !== 200) {
  throw new Error(`registration: ${response.statusCode} ${response.statusText}`);
}

const heard = new Set();
function note(name) {
  if (heard.add(name).size === Number(members)) {
    console.log("converged");
  }
}
sync.addEventListener("update", (update) => note(update.id.name.valueHex));
process.on("SIGHUP", () => {
  sync.get(own).seqNum++;
  note(own);
});
console.log("ready");
