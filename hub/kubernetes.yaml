# Values for the Zero to JupyterHub chart, for 300 students. Not yet run: see docs/hub.md.
# Add hub.config for your log-in, and proxy.https, before you deploy.
singleuser:
  image:
    name: YOUR-REGISTRY/confia-lab
    tag: "0.1.0"
  cmd:
    - sh
    - -c
    - confia-lab --copy-only > ~/course-updates.txt 2>&1; exec jupyterhub-singleuser "$@"
    - sh
  defaultUrl: /lab/tree/reliability-course/notebooks/00_start_here.ipynb
  extraEnv:
    OMP_NUM_THREADS: "1"
    OPENBLAS_NUM_THREADS: "1"
  memory:
    guarantee: 1G
    limit: 2G
  cpu:
    guarantee: 0.1
    limit: 1
  storage:
    capacity: 1Gi
scheduling:
  podPriority:
    enabled: true
  userPlaceholder:
    replicas: 55  # a node kept ready; set 0 outside class hours, or it is never removed
cull:
  enabled: true
  timeout: 3600
