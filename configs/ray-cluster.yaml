# Three machines of your own, for Ray's cluster launcher: `ray up ray-cluster.yaml`.
# Fill in the words in capitals. docs/deployment.md has the steps.
#
# Open between the machines: TCP 6379-6381 and 10002-10999 for Ray, 32768-60999 for the actors'
# direct channels, and SSH from the head to the others.
cluster_name: strikebook

# `ray up` copies your token to every node, and makes one first if you have none.
auth_mode: token

provider:
  type: local
  head_ip: HEAD_ADDRESS
  worker_ips: [SECOND_ADDRESS, THIRD_ADDRESS]

auth:
  ssh_user: SSH_USER
  ssh_private_key: SSH_KEY_FILE

docker:
  # Built from the Dockerfile, and loaded on each machine.
  image: strikebook:local
  pull_before_run: false
  container_name: strikebook
  run_options:
    - --volume strikebook-journals:/data
    - --ulimit nofile=65536:65536
    - --env RAY_USAGE_STATS_ENABLED=0

# The image has everything.
setup_commands: []

head_start_ray_commands:
  - ray stop
  - >-
    ray start --head --port=6379 --node-manager-port=6380 --object-manager-port=6381
    --min-worker-port=10002 --max-worker-port=10999 --disable-usage-stats
    --system-config='{"max_direct_call_object_size":8388608}'
    --autoscaling-config=~/ray_bootstrap_config.yaml

worker_start_ray_commands:
  - ray stop
  - >-
    ray start --address=$RAY_HEAD_IP:6379 --node-manager-port=6380 --object-manager-port=6381
    --min-worker-port=10002 --max-worker-port=10999 --disable-usage-stats
