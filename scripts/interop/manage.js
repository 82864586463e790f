// Runs with NDNts the commands that a routing daemon or a testbed script sends,
// and checks the replies and datasets. NEIGHBOUR is a UDP address.
//
//   node manage.js FORWARDER NEIGHBOUR
import assert from "node:assert/strict";

import { consume } from "@ndn/endpoint";
import { SequenceNum } from "@ndn/naming-convention2";
import { ControlParameters, CsInfo, FaceStatus, invoke, invokeGeneric, list, StrategyChoice } from "@ndn/nfdmgmt";
import { Interest, Name } from "@ndn/packet";
import { Decoder, NNI } from "@ndn/tlv";

import { openUplink } from "./uplink.js";

const [forwarder, uri] = process.argv.slice(2);
const uplink = await openUplink(forwarder);
const [persistent, permanent] = [0, 2];
const [localFields, reliability, marks] = [1, 2, 4];
const serve = 2;

async function succeeds(reply) {
  const response = await reply;
  assert.equal(response.statusCode, 200, response.statusText);
  return ControlParameters.decodeFromResponseBody(response);
}

// From here on, every packet for this program carries an IncomingFaceId.
const own = await succeeds(invoke("faces/update", { flags: localFields, mask: localFields }));
assert.ok(own.flagLocalFields);

const { faceId } = await succeeds(invoke("faces/create", { uri, facePersistency: persistent, mtu: 1000 }));
await succeeds(invoke("faces/update", {
  faceId, facePersistency: permanent, mtu: 1200, defaultCongestionThreshold: 4000,
  flags: reliability, mask: reliability | marks,
}));
const row = (await list(FaceStatus)).find((face) => face.faceId === faceId);
assert.deepEqual(
  [row.uri, row.facePersistency, row.mtu, row.defaultCongestionThreshold, row.flagLpReliability, row.flagCongestionMarking],
  [uri, permanent, 1200, 4000, true, false],
);

const name = new Name("/p");
for (const verb of ["add-nexthop", "remove-nexthop"]) {
  const hop = await succeeds(invokeGeneric(`fib/${verb}`, new ControlParameters({ name, faceId })));
  assert.equal(hop.faceId, faceId);
}

await succeeds(invoke("strategy-choice/set", { name, strategy: new Name("/localhost/nfd/strategy/asf") }));
const choice = (await list(StrategyChoice)).find((c) => c.name.equals(name));
assert.equal(choice.strategy.get(3).text, "asf");

await succeeds(invoke("cs/config", { capacity: 500, flags: 0, mask: serve }));
const [store] = await list(CsInfo);
assert.deepEqual([store.capacity, store.flagEnableAdmit, store.flagEnableServe], [500n, true, false]);

await succeeds(invoke("faces/destroy", { faceId }));
const [created, destroyed] = [1, 2];
const kinds = [];
for (let n = 0; kinds.at(-1) !== destroyed; n++) {
  const data = await consume(new Interest(new Name("/localhost/nfd/faces/events").append(SequenceNum, n)));
  const fields = new Decoder(data.content).read().vd;
  const [kind, id] = [NNI.decode(fields.read().value), NNI.decode(fields.read().value)];
  if (id === faceId) {
    kinds.push(kind);
  }
}
assert.deepEqual(kinds, [created, destroyed]);
uplink.close();
