// Is one member of a State Vector Sync group. It prints "ready" once it has joined,
// publishes on SIGHUP, and prints the name of each member that it hears has published.
//
//   node sync.js FORWARDER GROUP OWN-NAME
import { invoke } from "@ndn/nfdmgmt";
import { Name } from "@ndn/packet";
import { SvSync } from "@ndn/svs";

import { openUplink } from "./uplink.js";

const [forwarder, group, own] = process.argv.slice(2);
const syncPrefix = new Name(group);

await openUplink(forwarder);
// With no periodic Interests, each member must hear each publication as it is made.
const sync = await SvSync.create({ syncPrefix, periodicTimeout: [600_000, 0] });
const response = await invoke("rib/register", { name: syncPrefix });
if (response.statusCode !== 200) {
  throw new Error(`registration: ${response.statusCode} ${response.statusText}`);
}

sync.addEventListener("update", (update) => console.log(`/${update.id.name.at(0).text}`));
process.on("SIGHUP", () => sync.get(own).seqNum++);
console.log("ready");
