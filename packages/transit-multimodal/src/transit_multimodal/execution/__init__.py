"""Run tasks here, on this machine's cores or on a cluster, and keep their answers."""
