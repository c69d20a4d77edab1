"""Runs one Ray node in a test's host: `ray_node.py ADDRESS HEAD LABEL`. The label may be empty.

It uses the calls that the embedded cluster does. `ray start --address` would find its own address
by pointing a socket at a public DNS server, and does not run with the setting that prevents that.
"""

import signal
import sys

HEAD_PORT = 6379
NODE_PORTS = {"node_manager_port": 6380, "object_manager_port": 6381}
WORKER_PORTS = {"min_worker_port": 10002, "max_worker_port": 10999}


def main(address, head_address, label):
    from ray._private.node import Node
    from ray._private.parameter import RayParams

    from strikebook.cluster.ray_launcher import NODE_LABEL, SYSTEM_CONFIG

    is_head = address == head_address
    head = {"gcs_server_port": HEAD_PORT, "_system_config": SYSTEM_CONFIG, "no_monitor": True}
    parameters = RayParams(
        node_ip_address=address,
        labels={NODE_LABEL: label} if label else {},
        num_cpus=1,
        object_store_memory=100 * 2**20,
        include_dashboard=False,
        include_log_monitor=False,
        **NODE_PORTS,
        **WORKER_PORTS,
        **(head if is_head else {"gcs_address": f"{head_address}:{HEAD_PORT}"}),
    )
    Node(parameters, head=is_head, shutdown_at_exit=False, spawn_reaper=False)
    print("ready", flush=True)
    signal.pause()


if __name__ == "__main__":
    main(*sys.argv[1:])
