"""merge-rings.py MERGED TABLE...: join ring tables, and print the log's record of that run (see doc/logging.md)."""
import json
import os
import secrets
import sys
from datetime import datetime, timedelta
from pathlib import Path


def file_line(role, path):
    stat = path.stat()
    time = datetime(1970, 1, 1) + timedelta(microseconds=stat.st_mtime_ns // 1000)
    return f"{role}: {json.dumps(str(path))} {stat.st_size} bytes {time.isoformat(timespec='milliseconds')}Z"


merged, *tables = map(Path, sys.argv[1:])
first, *others = [table.read_bytes().splitlines(keepends=True) for table in tables]
merged.write_bytes(b"".join(first + [line for lines in others for line in lines if not line.startswith(b"#")]))

header = f"{datetime.now():%Y-%m-%d %H:%M:%S} MESSAGE {'-' * 42} {secrets.token_hex(6)}"
print(f"MERGERINGS outfile={json.dumps(str(merged))}\n")
for entry in [
    ["Starting mergerings", "Version: merge-rings.py", f"Directory: {json.dumps(os.getcwd())}"],
    ["Files of mergerings", *(file_line("Input", table) for table in tables), file_line("Output", merged)],
    ["mergerings completed"],
]:
    print("", header, *entry, sep="\n")
