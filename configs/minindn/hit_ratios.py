#!/usr/bin/python3
"""Compares predicted and measured hit ratios along a line of three nodes.

Users on "edge" ask for objects whose origin is on "server". Each node's
ratios go to standard output as CSV. Run it as root, with chestore and nfdc
on the path.
"""

import csv
import subprocess
import sys

from minindn.apps.app_manager import AppManager
from minindn.helpers.nfdc import Nfdc
from minindn.minindn import Minindn
from minindn.util import getPopen
from mininet.net import Mininet
from mininet.topo import Topo

from chestore import Chestore

MEMORY = {'edge': '1MB', 'core': '4MB', 'server': '1MB'}
LINKS = [('edge', 'core'), ('core', 'server')]
WORKLOAD = ['--objects', '20000', '--zipf', '0.8', '--object-size', '1KB']


def line() -> Topo:
    topo = Topo()
    for name, memory in MEMORY.items():
        topo.addHost(name, params={'chestore-memory': memory})
    for near, far in LINKS:
        topo.addLink(near, far)
    return topo


def add_routes(ndn: Minindn) -> None:
    for near, far in LINKS:
        _, interface = ndn.net[near].connectionsTo(ndn.net[far])[0]
        face = Nfdc.createFace(ndn.net[near], interface.IP(), isPermanent=True)
        if face == -1:
            raise RuntimeError(f'nfdc made no face from {near} to {far}')
        Nfdc.registerRoute(ndn.net[near], '/load', face)


def run_load(ndn: Minindn, caches: AppManager) -> None:
    """The nodes share a file system, so one program can play both ends."""
    command = [
        'chestore', 'load', *WORKLOAD, '--requests', '100000',
        '--rate', '10000',
        '--forwarder', f'unix://{caches["edge"].sockFile}',
        '--origin-at', f'unix://{caches["server"].sockFile}',
    ]
    load = getPopen(ndn.net['edge'], command,
                    stdout=sys.stderr, stderr=sys.stderr)
    if load.wait() != 0:
        raise subprocess.CalledProcessError(load.returncode, command)


def main() -> None:
    # Otherwise Mininet raises limits of the whole system, which three nodes
    # do not need.
    Mininet.inited = True
    ndn = Minindn(topo=line(), controller=None)
    try:
        ndn.start()
        caches = AppManager(ndn, ndn.net.hosts, Chestore)
        add_routes(ndn)
        run_load(ndn, caches)
        Minindn.sleep(1)  # the ratios are refreshed once a second
        table = csv.writer(sys.stdout, lineterminator='\n')
        table.writerow(['node', 'requests', 'measured', 'che', 'reuse'])
        for name in MEMORY:
            requests, measured, predicted = caches[name].ratios()
            ratios = measured, predicted.get('che'), predicted.get('reuse')
            table.writerow([name, requests, *(
                '' if ratio is None else f'{ratio:.3f}' for ratio in ratios)])
    finally:
        ndn.stop()


if __name__ == '__main__':
    main()
