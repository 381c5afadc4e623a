"""Runs one of Swift's programs with the swift.conf of the current folder, in place of the machine's."""
import os
import runpy
import sys

from swift.common import storage_policy, utils

utils.set_swift_dir(os.getcwd())
storage_policy.reload_storage_policies()
sys.argv.pop(0)
runpy.run_path(sys.argv[0], run_name="__main__")
