"""Runs the notebook on standard input for `flintlab run`, and saves it as far as it got."""

import re
import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError

MARK_TYPE = "application/vnd.flintlab.mark.v1+json"


def main(kernel: str, source: str, target: str, on_error: str, timeout: str) -> int:
    try:
        notebook = nbformat.reads(sys.stdin.buffer.read().decode("utf-8-sig"), as_version=4)
    except (ValueError, AttributeError, nbformat.ValidationError) as error:
        print(f"flintlab: {source} is not a notebook: {error}", file=sys.stderr)
        return 1
    # A cell that this run does not reach keeps its old output, which must earn no mark.
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            output.get("data", {}).pop(MARK_TYPE, None)
    client = NotebookClient(
        notebook,
        kernel_name=kernel,
        allow_errors=on_error == "allow-errors",
        timeout=int(timeout) if timeout else None,
        interrupt_on_timeout=True,
        # Each output holds its view's state already.
        store_widget_state=False,
        resources={"metadata": {"path": str(Path(source).parent)}},
    )
    failure, code = "", 1
    try:
        client.execute()
    except CellExecutionError as error:
        failure = f"a cell of {source} failed.\n{error}"
    except DeadKernelError:
        failure = f"the kernel died while it ran {source}."
    except (Exception, KeyboardInterrupt) as error:
        code = 2
        # A signal ends the run in whichever way nbclient's clean-up happens to fail.
        failure = f"{source} was stopped before its end ({error!r})."
    nbformat.write(notebook, target)
    if failure:
        plain = failure if sys.stderr.isatty() else re.sub(r"\x1b\[\d+m", "", failure)
        print(f"flintlab: {plain}", file=sys.stderr)
    return code if failure else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
