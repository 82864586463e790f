// Fetches an object with NDNts, checks each segment's signature, and writes it to a file.
// Without a public key, the signatures must be SHA-256 digests.
//
//   node consume.js FORWARDER NAME FILE rdr|bare [PUBLIC-KEY.pem]
import { verify } from "node:crypto";
import { readFile, writeFile } from "node:fs/promises";

import { digestSigning, LLVerify, Name, SigType } from "@ndn/packet";
import { retrieveMetadata } from "@ndn/rdr";
import { discoverVersion, fetch } from "@ndn/segmented-object";

import { openUplink } from "./uplink.js";

const [forwarder, uri, file, discovery, keyFile] = process.argv.slice(2);

function ecdsaVerifier(key) {
  return {
    verify: (data) => data[LLVerify.OP](async (signed, signature) => {
      if (data.sigInfo.type !== SigType.Sha256WithEcdsa || !verify("sha256", signed, key, signature)) {
        throw new Error(`${data.name} is not signed by the key`);
      }
    }),
  };
}

await openUplink(forwarder);
const verifier = keyFile ? ecdsaVerifier(await readFile(keyFile)) : digestSigning;
const versioned = discovery === "rdr" ?
  (await retrieveMetadata(uri, { retx: 3 })).name :
  await discoverVersion(new Name(uri), { cOpts: { retx: 3 } });
await writeFile(file, await fetch(versioned, { verifier }));
process.exit();
