"""Runs chestore on a Mini-NDN node, in NFD's place.

    forwarders = AppManager(ndn, ndn.net.hosts, Chestore, memory='50MB')

Mini-NDN's helpers and its Nlsr class then work as they do with Nfd.
"""

import json
import os
import subprocess
import time
from typing import NamedTuple, Optional, Sequence

from minindn.apps.application import Application
from minindn.util import getPopen
from mininet.node import Node

START_SECONDS = 20


class Ratios(NamedTuple):
    """The hit ratios of all requests since the daemon started."""

    requests: int
    # None before the first request.
    measured: Optional[float]
    # By model, such as "che" or "reuse". Empty until the models are ready.
    predicted: dict[str, float]


class Chestore(Application):
    """One chestore daemon.

    It listens where Mini-NDN's NFD does: for TCP and UDP on port 6363,
    on each of the node's interfaces for Ethernet, and on the node's own
    Unix socket. A topology file may set a node's memory and policy, as in
    "a: _ chestore-memory=10MB chestore-policy=lfu".
    """

    def __init__(self, node: Node, memory: str = '256MiB',
                 policy: str = 'lru', flags: Sequence[str] = ()) -> None:
        """flags are further flags of "chestore serve"."""
        super().__init__(node)
        own = node.params['params']
        # The nodes share one file system.
        self.sockFile = f'/run/nfd/{node.name}.sock'
        listeners = [f'unix://{self.sockFile}', 'tcp://:6363', 'udp://:6363']
        listeners += [f'dev://{name}' for name in node.intfNames()]
        self.command = [
            'chestore', 'serve', '--json',
            '--memory', own.get('chestore-memory', memory),
            '--policy', own.get('chestore-policy', policy),
            '--allow', '0.0.0.0/0', '--allow', '::/0',
            *(f'--listen={uri}' for uri in listeners), *flags,
        ]
        os.makedirs(f'{self.homeDir}/.ndn', exist_ok=True)
        with open(f'{self.homeDir}/.ndn/client.conf', 'w') as conf:
            conf.write(f'transport=unix://{self.sockFile}\n')

    def start(self) -> None:
        """Returns once the daemon is ready, and raises if it cannot start."""
        super().start(self.command, logfile='chestore.log')
        deadline = time.monotonic() + START_SECONDS
        while '"listen":' not in self.log():
            if self.process.poll() is not None or time.monotonic() > deadline:
                self.stop()
                raise RuntimeError(
                    f'chestore did not start on {self.node.name}:\n'
                    + self.log())
            time.sleep(0.02)

    def log(self) -> str:
        """What the daemon has written so far."""
        with open(f'{self.logDir}/chestore.log') as log:
            return log.read()

    def ratios(self) -> Ratios:
        """Asks the daemon what it has measured and predicted."""
        status = getPopen(self.node, ['chestore', 'status', '--json'])
        output, errors = status.communicate()
        if status.returncode != 0:
            raise subprocess.CalledProcessError(
                status.returncode, 'chestore status', output, errors)
        total = json.loads(output)['analysis']['all']['total']
        predicted = total.get('predicted') or {}
        measured = total['measured'].get('ratio')
        return Ratios(
            total['traffic']['requests'],
            measured['requests'] if measured else None,
            {model: hits['ratio']['requests']
             for model, hits in predicted.items() if hits.get('ratio')},
        )
