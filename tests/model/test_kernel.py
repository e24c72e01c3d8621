import os
import subprocess
import sys
from pathlib import Path

CALLEE = "from engine.model.kernel import inner_kernel\n@inner_kernel\ndef factor(): return {}\n"
CALLER = """
from callee import factor
from engine.model.kernel import kernel
@kernel
def scaled(x): return x * factor()
"""


def run(folder):
    """The result of a fresh start, and whether it came from the cache."""
    script = "from caller import scaled; print(scaled(2), len(scaled.stats.cache_hits))"
    environment = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[2])}
    environment.pop("NUMBA_CACHE_DIR", None)
    command = [sys.executable, "-c", script]
    return subprocess.check_output(command, cwd=folder, env=environment, text=True).split()


def test_the_cache_is_used_but_never_stale_or_fatal(tmp_path):
    (tmp_path / "caller.py").write_text(CALLER)
    (tmp_path / "callee.py").write_text(CALLEE.format(3))
    assert run(tmp_path) == ["6", "0"]
    (tmp_path / "callee.py").write_text(CALLEE.format(40))
    assert run(tmp_path) == ["80", "0"]
    for cached in tmp_path.glob("__pycache__/*.nb?"):
        cached.write_bytes(cached.read_bytes()[:40])
    assert run(tmp_path) == ["80", "0"]
    assert run(tmp_path) == ["80", "1"]
