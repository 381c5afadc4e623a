"""Runs Python programs in forks of one process, so that the tests import Swift or SciPy only once.

Its arguments are the modules to import. Requests come on descriptor 3 and answers go to 4, each a line of JSON.
"""
import gc
import importlib
import json
import os
import runpy
import signal
import sys
import tempfile
import time

for module in sys.argv[1:]:
    importlib.import_module(module)
# A fork that collects garbage among all this would have to copy it.
gc.freeze()

# By process id, the files of its three streams. A child is listed until it is waited for, so the id is still its own.
children = {}


def use_swift_conf():
    """A swift.conf in the current folder takes the place of the machine's."""
    if "swift" in sys.modules and os.path.exists("swift.conf"):
        from swift.common import storage_policy, utils

        utils.set_swift_dir(os.getcwd())
        storage_policy.reload_storage_policies()


def run_program(words):
    try:
        use_swift_conf()
        if words[0] == "-c":
            sys.argv[:] = ["-c", *words[2:]]
            exec(words[1], {"__name__": "__main__"})
        else:
            sys.argv[:] = words
            runpy.run_path(words[0], run_name="__main__")
    except Exception:
        # A program may have a hook of its own, which chooses another exit code.
        sys.excepthook(*sys.exc_info())
        sys.exit(1)


def exit_code_of(words):
    try:
        run_program(words)
    except SystemExit as end:
        if not isinstance(end.code, str):
            return end.code or 0
        print(end.code, file=sys.stderr)
        return 1
    return 0


def start(words, cwd, env, input):
    streams = [tempfile.TemporaryFile() for _ in range(3)]
    os.pwrite(streams[0].fileno(), input.encode(), 0)
    pid = os.fork()
    if pid:
        children[pid] = streams
        return pid
    code = 70
    try:
        for descriptor, stream in enumerate(streams):
            os.dup2(stream.fileno(), descriptor)
        requests.close()
        answers.close()
        os.chdir(cwd)
        os.environ.update(env)
        time.tzset()
        code = exit_code_of(words)
        sys.stdout.flush()
        sys.stderr.flush()
    finally:
        os._exit(code)


def printed(pid):
    stdout, stderr = (stream.fileno() for stream in children[pid][1:])
    return {
        name: os.pread(descriptor, os.fstat(descriptor).st_size, 0).decode(errors="replace")
        for name, descriptor in [("stdout", stdout), ("stderr", stderr)]
    }


def wait(pid):
    result = {"status": os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]), **printed(pid)}
    for stream in children.pop(pid):
        stream.close()
    return result


def kill(pid):
    os.kill(pid, signal.SIGKILL)
    return wait(pid)


requests, answers = open(3, encoding="utf-8"), open(4, "w")
try:
    for line in requests:
        request = json.loads(line)
        print(json.dumps(globals()[request.pop("action")](**request)), file=answers, flush=True)
finally:
    for pid in list(children):
        kill(pid)
