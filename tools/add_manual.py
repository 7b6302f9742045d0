"""Adds the HTML manual to the plugin's ZIP. It is written by the ZIP's own code, from its own docs."""

from __future__ import annotations

import sys
import tempfile
import zipfile

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, zipfile.ZipFile(sys.argv[1], "a") as archive:
        archive.extractall(folder)
        sys.path.insert(0, folder)
        from quakeline.engine.manual import site

        committed = archive.infolist()[0].date_time  # so that one commit always gives one ZIP
        for name, data in site.files(site.reference_pages()).items():
            entry = zipfile.ZipInfo(f"quakeline/{site.FOLDER}/{name}", committed)
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
