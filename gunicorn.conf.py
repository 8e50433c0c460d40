"""gunicorn reads this file by itself when started here: `gunicorn app:server`."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent))

from components import Config
from components.server.warm import compile_kernels
from discsyn import DiscsynError

try:
    _config = Config.from_environment()
except DiscsynError as error:
    sys.exit(f"discsyn: {error}")

bind = [f"[{h}]:{_config.port}" if ":" in h else f"{h}:{_config.port}" for h in _config.hosts()]
workers = _config.workers
worker_class = "gthread"
threads = _config.long_jobs + _config.short_jobs + 4  # jobs can never hold every thread
keepalive = 5
control_socket_disable = True  # it needs a home folder
loglevel = _config.log_level


def on_starting(server):
    compile_kernels()  # once, before the workers fork and their time limit starts


def pre_request(worker, request):
    if request.req_number >= 8:  # or one worker can end up holding a whole class's connections
        request.force_close()
