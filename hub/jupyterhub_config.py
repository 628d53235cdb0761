"""JupyterHub for one class on one machine. hub/install copies this beside venv/ once; edit that copy."""

import os
import sys
from pathlib import Path

c = get_config()  # noqa: F821
folder = Path(__file__).resolve().parent

# Loopback only, for an HTTPS server in front. To serve directly, give a certificate and open the address:
# c.JupyterHub.ssl_cert, c.JupyterHub.ssl_key = "fullchain.pem", "privkey.pem"
# c.JupyterHub.bind_url = "https://:443"
c.JupyterHub.bind_url = "http://127.0.0.1:8000"

# Log-ins are the machine's own accounts, and only those of this group.
c.JupyterHub.authenticator_class = "pam"
c.PAMAuthenticator.allowed_groups = {"confia-students"}
c.Authenticator.allow_existing_users = False
c.Authenticator.admin_users = set()

c.JupyterHub.db_url = f"sqlite:///{folder}/state/hub.sqlite"
c.JupyterHub.cookie_secret_file = f"{folder}/state/cookie_secret"
c.ConfigurableHTTPProxy.pid_file = f"{folder}/state/proxy.pid"
c.ConfigurableHTTPProxy.command = [f"{folder}/proxy/node_modules/.bin/configurable-http-proxy"]

c.Spawner.cmd = [f"{folder}/venv/bin/start-student"]
c.Spawner.default_url = "/lab/tree/reliability-course/notebooks/00_start_here.ipynb"
c.Spawner.args = [
    "--LabApp.extension_manager=readonly",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--MappingKernelManager.cull_idle_timeout=7200",  # each chapter left open holds a kernel
]
c.Spawner.environment = {
    "PATH": f"{folder}/venv/bin{os.pathsep}{os.defpath}",
    "OMP_NUM_THREADS": "1",  # or each student's numpy takes every core
    "OPENBLAS_NUM_THREADS": "1",
}
c.Spawner.http_timeout = 300  # a whole class logs in within a minute

c.JupyterHub.services = [
    {"name": "culler", "command": [sys.executable, "-m", "jupyterhub_idle_culler", "--timeout=3600"]}
]
c.JupyterHub.load_roles = [
    {
        "name": "culler",
        "services": ["culler"],
        "scopes": ["list:users", "read:users:activity", "read:servers", "delete:servers"],
    }
]
