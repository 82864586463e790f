// Publishes a file with NDNts, and prints "ready" once its prefix is registered.
// On SIGHUP it prints how many segments it has served.
//
//   node produce.js FORWARDER NAME FILE rdr|bare REVISION
import { readFile } from "node:fs/promises";

import { produce } from "@ndn/endpoint";
import { Segment2, Segment3, Version2, Version3 } from "@ndn/naming-convention2";
import { invoke } from "@ndn/nfdmgmt";
import { Name } from "@ndn/packet";
import { Metadata, serveMetadata } from "@ndn/rdr";
import { BufferChunkSource, DataProducer } from "@ndn/segmented-object";

import { openUplink } from "./uplink.js";

const [forwarder, uri, file, discovery, revision] = process.argv.slice(2);
const [Version, Segment] = revision === "2" ? [Version2, Segment2] : [Version3, Segment3];
const name = new Name(uri);
const versioned = name.append(Version, Date.now());

await openUplink(forwarder);
const source = new BufferChunkSource(await readFile(file), { chunkSize: 8000 });
const segments = DataProducer.create(source, versioned, { segmentNumConvention: Segment, freshnessPeriod: 600_000 });

let served = 0;
produce(name, async (interest) => {
  if (interest.name.equals(name)) {
    served++;
    return segments.getData(0);
  }
  if (versioned.isPrefixOf(interest.name)) {
    const data = await segments.processInterest(interest);
    // A consumer that has yet to learn where the object ends asks past it.
    served += data ? 1 : 0;
    return data;
  }
}, { concurrency: 16 });
if (discovery === "rdr") {
  serveMetadata(new Metadata(versioned), { prefix: name });
}

const response = await invoke("rib/register", { name });
if (response.statusCode !== 200) {
  throw new Error(`registration: ${response.statusCode} ${response.statusText}`);
}
process.on("SIGHUP", () => console.log(served));
console.log("ready");
