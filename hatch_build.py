"""Compiles the kernels while the package is built, so that no first run waits for them."""

import os
import subprocess
import sys
from tempfile import TemporaryDirectory

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

NEEDED = ("numba", "numpy", "psutil")


class CompileKernels(BuildHookInterface):
    def dependencies(self):
        if os.environ.get("EXACTK_SKIP_COMPILE"):
            return []
        return [each for each in self.metadata.core.dependencies if each.startswith(NEEDED)]

    def initialize(self, version, build_data):
        if os.environ.get("EXACTK_SKIP_COMPILE"):
            return
        environment = dict(os.environ)
        # An editable install runs from the source, so there the cache stays where a run would put it.
        if version != "editable":
            self.scratch = TemporaryDirectory()
            environment["NUMBA_CACHE_DIR"] = self.scratch.name
            os.mkdir(cache := os.path.join(self.scratch.name, "exactk"))
            build_data["force_include"][cache] = "exactk/compiled"
        # A failure is no reason to stop: the first run will compile.
        command = [sys.executable, "-c", "from exactk.solving.compiling import fill_cache; fill_cache()"]
        subprocess.run(command, cwd=self.root, env=environment)
