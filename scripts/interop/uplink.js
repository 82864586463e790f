import { TcpTransport, UdpTransport, UnixTransport } from "@ndn/node-transport";
import { WsTransport } from "@ndn/ws-transport";

// Small enough that an Interest with a long name leaves in fragments.
const udpMtu = 1200;

/** Makes the face of the default route, from an address such as tcp4://127.0.0.1:6363. */
export function openUplink(uri) {
  const { protocol, hostname, port, pathname } = new URL(uri);
  const local = { l3: { local: true } };
  switch (protocol.replace(/[46]?:$/, "")) {
    case "tcp":
      return TcpTransport.createFace(local, hostname, Number(port));
    case "unix":
      return UnixTransport.createFace(local, pathname);
    case "udp":
      return UdpTransport.createFace({ lp: { mtu: udpMtu } }, { host: hostname, port: Number(port), recvBufferSize: 4 << 20 });
    case "ws":
      return WsTransport.createFace({}, uri);
    default:
      throw new Error(`unknown transport in ${uri}`);
  }
}
