"""Puts what the executors wrote at a Hadoop URL into place."""

from typing import Any

from .frames import Header, Message
from .sources import Sources


class Outputs:
    def __init__(self, sources: Sources) -> None:
        self.sources = sources
        self.hadoop = sources.sc._jvm.org.apache.hadoop

    def parts(self, system: Any, folder: Any) -> list[Any]:
        statuses = [status for status in system.listStatus(folder) if status.getLen() > 0]
        named = {status.getPath().getName(): status.getPath() for status in statuses}
        # Past 99,999 the number of a part grows longer.
        names = sorted(
            (name for name in named if name.startswith("part-")), key=lambda name: (len(name), name)
        )
        return [named[name] for name in names]

    def move(self, system: Any, source: Any, target: Any) -> None:
        if not system.rename(source, target):
            raise OSError(f"Cannot write {target.toString()}: the file system refused to move a file there.")

    def kind(self, request: Header, _: list[bytes]) -> Message:
        system, path = self.sources.locate(request["url"])
        if not system.exists(path):
            return {}, []
        return {"kind": "folder" if system.getFileStatus(path).isDirectory() else "file"}, []

    def join(self, request: Header, _: list[bytes]) -> None:
        """Makes one file of a folder's parts. HDFS only relinks their blocks; elsewhere they are copied."""
        system, folder = self.sources.locate(request["folder"])
        target = self.hadoop.fs.Path(request["to"])
        parts = self.parts(system, folder)
        if len(parts) > 1 and system.hasPathCapability(folder, "fs.capability.paths.concat"):
            rest = self.sources.sc._gateway.new_array(self.hadoop.fs.Path, len(parts) - 1)
            for at, part in enumerate(parts[1:]):
                rest[at] = part
            system.concat(parts[0], rest)
            parts = parts[:1]
        if len(parts) == 1:
            system.mkdirs(target.getParent())
            return self.move(system, parts[0], target)
        output = system.create(target)
        try:
            for part in parts:
                stream = system.open(part)
                try:
                    stream.transferTo(output)
                finally:
                    stream.close()
        finally:
            output.close()

    def replace(self, request: Header, _: list[bytes]) -> None:
        """Hadoop moves nothing onto a file, so the old one waits at `aside` until the new one is there."""
        system, target = self.sources.locate(request["url"])
        made, aside = (self.hadoop.fs.Path(request[key]) for key in ("made", "aside"))
        had_one = system.exists(target)
        if had_one:
            self.move(system, target, aside)
        try:
            self.move(system, made, target)
        except Exception:
            if had_one:
                self.move(system, aside, target)
            raise
        system.delete(aside, False)

    def remove(self, request: Header, _: list[bytes]) -> None:
        system, path = self.sources.locate(request["url"])
        system.delete(path, True)
